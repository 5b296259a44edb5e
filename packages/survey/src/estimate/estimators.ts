// Estimates for all domains in a pass or two over the rows. Those of one domain lie side by side.
import { XstatError } from "@x/core";
import { type Coded, cross } from "../design/codes.js";
import type { Scores } from "../variance/linearised.js";
import { type Tally, totalsOf } from "../variance/replicate-totals.js";
import { type Estimator, totalsEstimator } from "../variance/replicated.js";
import type { SparseVector } from "../variance/sparse-vector.js";
import type { Domains, Standard } from "./domains.js";

/** Estimates, with what their variance needs. One that does not exist is NaN. */
export interface Estimation {
  readonly estimates: Float64Array;
  readonly estimator: Estimator;
  /** The variances under simple random sampling with replacement, where a design effect is defined. */
  readonly simpleVariances?: Float64Array;
  /** The skewness of the rows' scores, for an estimate with Wald limits. It is NaN where they do not vary. */
  readonly skewnesses?: Float64Array;
}

const MOST_GROUPS = 5_000_000;

/** Each row's domain, split by each of some variables. */
function groupsOf(
  { codes, count }: Domains,
  variables: readonly (Coded | undefined)[],
): Pick<Tally, "groups" | "groupCount"> {
  const given = variables.filter((variable) => variable !== undefined);
  const groupCount = given.reduce((product, { levels }) => product * levels.length, count);
  if (groupCount > MOST_GROUPS) {
    const reason = `The domains and levels make ${groupCount} combinations, and the limit is ${MOST_GROUPS}. Group the levels, or change \`by\`.`;
    throw new XstatError("too-large", reason);
  }
  const groups = given.length > 0 ? codes.slice() : codes;
  for (const variable of given) cross(groups, variable);
  return { groups, groupCount };
}

/** Σ share × value over the standard's levels within a domain. A level with no share may be absent. */
function standardised(shares: Float64Array, domain: number, value: (group: number) => number): number {
  let total = 0;
  for (let k = 0; k < shares.length; k++) if (shares[k] > 0) total += shares[k] * value(domain * shares.length + k);
  return Number.isFinite(total) ? total : Number.NaN;
}

/** Each group's ratio Σwy/Σwx, and each row's residual y − ratio × x. A mean has no x. */
function centre(
  { groups, groupCount }: Pick<Tally, "groups" | "groupCount">,
  weights: Float64Array,
  y: Float64Array,
  x?: Float64Array,
): { ratios: Float64Array; divisors: Float64Array; residuals: Float64Array } {
  // Summing about each group's first value keeps the digits of values near 1e9, and leaves a constant exact.
  const origins = new Float64Array(groupCount).fill(x ? 0 : Number.NaN);
  const [sums, divisors] = [new Float64Array(groupCount), new Float64Array(groupCount)];
  for (let row = 0; row < groups.length; row++) {
    const g = groups[row];
    if (g < 0) continue;
    if (Number.isNaN(origins[g])) origins[g] = y[row];
    sums[g] += weights[row] * (y[row] - origins[g]);
    divisors[g] += x ? weights[row] * x[row] : weights[row];
  }
  const shifts = sums.map((total, g) => (divisors[g] === 0 ? 0 : total / divisors[g]));
  const residuals = new Float64Array(groups.length);
  for (let row = 0; row < groups.length; row++) {
    const g = groups[row];
    if (g >= 0) residuals[row] = y[row] - origins[g] - (x ? shifts[g] * x[row] : shifts[g]);
  }
  return {
    ratios: shifts.map((shift, g) => (divisors[g] === 0 ? Number.NaN : origins[g] + shift)),
    divisors,
    residuals,
  };
}

/** For each domain: s²/n, with s² = n/(n − 1) × Σwe²/Σw, and the skewness of the scores, which are w e × factor. */
function describeResiduals(
  { codes, count, sizes }: Domains,
  groups: Int32Array,
  weights: Float64Array,
  residuals: Float64Array,
  factors: Float64Array,
): Required<Pick<Estimation, "simpleVariances" | "skewnesses">> {
  const [spreads, squares, cubes] = [0, 0, 0].map(() => new Float64Array(count));
  for (let row = 0; row < codes.length; row++) {
    const d = codes[row];
    if (d < 0) continue;
    const score = weights[row] * factors[groups[row]] * residuals[row];
    spreads[d] += score * residuals[row];
    squares[d] += score * score;
    cubes[d] += score * score * score;
  }
  return {
    simpleVariances: spreads.map((spread, d) => spread / (sizes[d] - 1)),
    skewnesses: cubes.map((cube, d) => (Math.sqrt(sizes[d]) * cube) / squares[d] ** 1.5),
  };
}

/** The mean of a column in each domain, or its ratio to `denominator`. */
export function estimateRatios(
  domains: Domains,
  weights: Float64Array,
  y: Float64Array,
  { denominator, standard }: { denominator?: Float64Array; standard?: Standard } = {},
): Estimation {
  const shares = standard?.shares ?? Float64Array.of(1);
  const { groups, groupCount } = groupsOf(domains, [standard?.variable]);
  const { ratios, divisors, residuals } = centre({ groups, groupCount }, weights, y, denominator);
  const estimates = new Float64Array(domains.count).map((_, d) => standardised(shares, d, (g) => ratios[g]));
  const factors = divisors.map((divisor, g) => (divisor === 0 ? 0 : shares[g % shares.length] / divisor));
  const { codes } = domains;
  const add: Scores["add"] = (row, into) => {
    if (groups[row] >= 0) into.add(codes[row], weights[row] * factors[groups[row]] * residuals[row]);
  };
  const divisorsAt = denominator ? 2 * groupCount : 0;
  const evaluate: Estimator["evaluate"] = (totals, into) => {
    for (let d = 0; d < into.length; d++)
      into[d] = standardised(shares, d, (g) => totals[groupCount + g] / totals[divisorsAt + g]);
  };
  const tally = { groups, groupCount, values: denominator ? [residuals, denominator] : [residuals] };
  const { simpleVariances, skewnesses } = describeResiduals(domains, groups, weights, residuals, factors);
  return {
    estimates,
    estimator: { scores: { count: estimates.length, add }, tally, evaluate },
    simpleVariances: denominator || standard ? undefined : simpleVariances,
    skewnesses,
  };
}

/** The total of a column in each domain. */
export function estimateTotals(domains: Domains, weights: Float64Array, y: Float64Array): Estimation {
  const tally = { ...groupsOf(domains, []), values: [y] };
  const { residuals, divisors } = centre(tally, weights, y);
  // A total's simple variance is (Σw)² times a mean's, so its factor is Σw where a mean's is 1/Σw.
  return {
    estimates: totalsOf(tally, weights).slice(domains.count),
    estimator: totalsEstimator(tally, weights),
    ...describeResiduals(domains, domains.codes, weights, residuals, divisors),
  };
}

/** The sums of each run of `width` values. */
function runSums(values: Float64Array, width: number): Float64Array {
  const sums = new Float64Array(values.length / width);
  for (let i = 0; i < values.length; i++) sums[Math.floor(i / width)] += values[i];
  return sums;
}

/** The weighted count of each level in each domain. */
export function estimateCounts(domains: Domains, weights: Float64Array, variable: Coded): Estimation {
  const width = variable.levels.length;
  const tally = { ...groupsOf(domains, [variable]), values: [] };
  const estimates = totalsOf(tally, weights);
  const sizes = runSums(estimates, width);
  const simpleVariances = estimates.map((total, i) => {
    const d = Math.floor(i / width);
    return (total * (sizes[d] - total)) / (domains.sizes[d] - 1);
  });
  // Only a rare level is skewed: a common one's count varies with the size of its domain.
  const skewnesses = estimates.map((total, i) => {
    const p = total / sizes[Math.floor(i / width)];
    return p < 0.5 ? (1 - 2 * p) / Math.sqrt(p * (1 - p)) : 0;
  });
  return { estimates, estimator: totalsEstimator(tally, weights), simpleVariances, skewnesses };
}

/** The share of each level in each domain. */
export function estimateProportions(
  domains: Domains,
  weights: Float64Array,
  variable: Coded,
  standard?: Standard,
): Estimation {
  const width = variable.levels.length;
  const shares = standard?.shares ?? Float64Array.of(1);
  const tally = { ...groupsOf(domains, [standard?.variable, variable]), values: [] };
  const evaluate: Estimator["evaluate"] = (totals, into) => {
    const sums = runSums(totals, width);
    for (let i = 0; i < into.length; i++)
      into[i] = standardised(shares, Math.floor(i / width), (g) => totals[g * width + (i % width)] / sums[g]);
  };
  const totals = totalsOf(tally, weights);
  const sizes = runSums(totals, width);
  const raw = new Float64Array(domains.count * width);
  evaluate(totals, raw);
  const estimates = raw.map((p) => (p > 1 - 1e-15 ? 1 : p));
  const { groups } = tally;

  if (standard) {
    const add: Scores["add"] = (row, into) => {
      if (groups[row] < 0) return;
      const g = Math.floor(groups[row] / width);
      const scale = (weights[row] * shares[g % shares.length]) / sizes[g];
      for (let level = 0; level < width; level++) {
        const residual = (variable.codes[row] === level ? 1 : 0) - totals[g * width + level] / sizes[g];
        into.add(domains.codes[row] * width + level, scale * residual);
      }
    };
    return { estimates, estimator: { scores: { count: estimates.length, add }, tally, evaluate } };
  }
  const add: Scores["add"] = (row, into) => {
    if (groups[row] >= 0) into.add(groups[row], weights[row] / sizes[domains.codes[row]]);
  };
  return {
    estimates,
    estimator: { scores: { count: estimates.length, add, finish: centreShares(estimates, width) }, tally, evaluate },
    simpleVariances: estimates.map((p, i) => (p * (1 - p)) / (domains.sizes[Math.floor(i / width)] - 1)),
  };
}

/** Turns sums t of indicators into sums of their residuals, t − p Σt, in each domain that a vector touches. */
function centreShares(proportions: Float64Array, width: number): (vector: SparseVector) => void {
  const isDone = new Uint8Array(proportions.length / width);
  return (vector) => {
    const { columns, values, size } = vector;
    for (let i = 0; i < size; i++) {
      const d = Math.floor(columns[i] / width);
      if (d >= isDone.length || isDone[d] === 1) continue;
      isDone[d] = 1;
      let total = 0;
      for (let j = d * width; j < (d + 1) * width; j++) total += values[j];
      for (let j = d * width; j < (d + 1) * width; j++) vector.add(j, -proportions[j] * total);
    }
    for (let i = 0; i < size; i++) if (columns[i] < proportions.length) isDone[Math.floor(columns[i] / width)] = 0;
  };
}
