import { type Warning, XstatError } from "@x/core";
import type { Design } from "../design/design.js";
import type { Coverage } from "../design/domains.js";
import type { Replicates } from "../design/replicates.js";
import { linearisedSpread, type Scores } from "./linearised.js";
import { eachReplicate, type Tally, totalsOf } from "./replicate-totals.js";
import { allocate, type Spread, variancesOf } from "./root.js";

/** A spread with its doubts. A variance that cannot be estimated is NaN, and its column of the root is 0. */
interface DesignSpread extends Spread {
  readonly warnings: Warning[];
}

/** Estimates that are functions of totals, in the two forms that the two kinds of design need. */
export interface Estimator {
  readonly scores: Scores;
  readonly tally: Tally;
  /** Writes the estimates, give or take constants, from the totals of the tally. One that does not exist is not finite. */
  evaluate(totals: Float64Array, into: Float64Array): void;
}

/** The spread of estimates under a design, by replication if it has replicates and else by linearisation. */
export function designSpread(
  design: Design,
  coverage: Coverage,
  estimator: Estimator,
  onlyVariances = false,
): DesignSpread {
  const { replicates } = design;
  const { scores, tally, evaluate } = estimator;
  if (!replicates)
    return withoutUnknown({ ...linearisedSpread(design, coverage, scores, onlyVariances), warnings: [] }, coverage);
  const { count } = scores;
  const estimates = new Float64Array(count);
  evaluate(totalsOf(tally, design.weights), estimates);
  const values = allocate(replicates.scales.length, count).fill(Number.NaN);
  eachReplicate(design, replicates, tally, (r, totals) =>
    evaluate(totals, values.subarray(r * count, (r + 1) * count)),
  );
  const spread = replicateSpread(replicates, coverage, estimates, values);
  return onlyVariances ? { ...spread, root: undefined } : spread;
}

/** The spread from each replicate's estimates, one row a replicate. `values` is overwritten with the root. */
export function replicateSpread(
  { scales, center }: Replicates,
  coverage: Coverage,
  estimates: Float64Array,
  values: Float64Array,
): DesignSpread & { root: Float64Array } {
  const count = estimates.length;
  const width = count / coverage.scales.length;
  const [shifts, kept, lost] = [0, 0, 0].map(() => new Float64Array(count));
  scales.forEach((scale, r) => {
    for (let j = 0; j < count; j++) {
      const gap = values[r * count + j] - estimates[j];
      values[r * count + j] = gap;
      if (scale === 0 || !Number.isFinite(estimates[j])) continue;
      if (!Number.isFinite(gap)) lost[j]++;
      else {
        shifts[j] += gap;
        kept[j]++;
      }
    }
  });
  const centres = shifts.map((shift, j) => (center === "mean" && kept[j] > 0 ? shift / kept[j] : 0));
  scales.forEach((scale, r) => {
    for (let j = 0; j < count; j++) {
      const gap = values[r * count + j] - centres[j];
      values[r * count + j] = Number.isFinite(gap)
        ? Math.sqrt(scale) * coverage.scales[Math.floor(j / width)] * gap
        : 0;
    }
  });
  const variances = variancesOf(values, count).map((variance, j) => (kept[j] > 0 ? variance : Number.NaN));
  const affected = lost.filter(Boolean);
  const most = affected.reduce((a, b) => Math.max(a, b), 0);
  const where = affected.length < count ? " for some estimates" : "";
  const message = `${affected.some((each) => each < most) ? "Up to " : ""}${most} of ${scales.length} replicates gave no value${where}, and ${most === 1 ? "was" : "were"} left out. The standard errors may be too small.`;
  return withoutUnknown(
    { root: values, variances, warnings: most > 0 ? [{ code: "dropped-replicates", message }] : [] },
    coverage,
  );
}

/** A domain whose strata are all lonely has nothing to average over. */
function withoutUnknown<S extends DesignSpread>(spread: S, { scales }: Coverage): S {
  const width = spread.variances.length / scales.length;
  scales.forEach((scale, d) => {
    if (scale === 0) spread.variances.fill(Number.NaN, d * width, (d + 1) * width);
  });
  return spread;
}

/** Refuses to test with variances that are unknown, or all 0. */
export function requireVariances(variances: Float64Array): void {
  if (variances.some(Boolean) && !variances.some(Number.isNaN)) return;
  const reason =
    "The design gives these rows no sampling variance: they are a census or fixed by the design, their strata are all lonely, or no replicate holds them. Check the design and `subset`.";
  throw new XstatError("degenerate-data", reason);
}

/** The estimator of the totals of a tally's values, or of its weights if it has none. Each group is one domain. */
export function totalsEstimator(tally: Tally, weights: Float64Array): Estimator {
  const { groups, groupCount, values } = tally;
  const width = values.length;
  if (width === 0) {
    const add: Scores["add"] = (row, into) => {
      if (groups[row] >= 0) into.add(groups[row], weights[row]);
    };
    return { tally, scores: { count: groupCount, add }, evaluate: (totals, into) => into.set(totals) };
  }
  const add: Scores["add"] = (row, into) => {
    if (groups[row] >= 0)
      for (let j = 0; j < width; j++) into.add(groups[row] * width + j, weights[row] * values[j][row]);
  };
  const evaluate: Estimator["evaluate"] = (totals, into) => {
    for (let g = 0; g < groupCount; g++)
      for (let j = 0; j < width; j++) into[g * width + j] = totals[(j + 1) * groupCount + g];
  };
  return { tally, scores: { count: groupCount * width, add }, evaluate };
}
