import { checkNumbers, checkOptionNames, type SeedOptions, subMatrix, sum, toArray, toRows, XstatError } from "@x/core";
import { drawEach } from "../../count-vectors/draws.js";
import { type Moments, momentsOf, spelledOut } from "./moments.js";
import { type CmmParameters, checkLength, checkParameters, WHOLE } from "./parameters.js";
import { Shape } from "./shape.js";
import { TiltedSum } from "./tilted-sum.js";
import { convolve, convolveAt, UNIT, weighted } from "./windows.js";

/** A Conway–Maxwell-multinomial law. Categories are numbered from 0. */
export interface CmmDistribution {
  readonly logNormalizingConstant: number;
  /** −∞ if the counts do not add up to `trials`. */
  logProbability(counts: ArrayLike<number>): number;
  mean(): number[];
  covariance(): number[][];
  /** Entry [j][y] is the chance that category j has count y. One under about 1e-18 is given as 0. */
  marginals(): number[][];
  /** Entry [j][l] is the correlation between one trial falling in j and another in l; `null` where there is none. */
  trialCorrelation(): (number | null)[][];
  /** E Π t_j^(Y_j). */
  probabilityGeneratingFunction(t: ArrayLike<number>): number;
  /** E exp(Σ t_j Y_j). */
  momentGeneratingFunction(t: ArrayLike<number>): number;
  /** The log chance that some categories have these counts. */
  marginalLogProbability(categories: ArrayLike<number>, counts: ArrayLike<number>): number;
  /** The log chance that disjoint groups of categories have these totals. The groups need not hold every category. */
  groupedLogProbability(groups: readonly ArrayLike<number>[], totals: ArrayLike<number>): number;
  /** The law of the other categories, in their order, given that these have these counts. */
  conditional(categories: ArrayLike<number>, counts: ArrayLike<number>): CmmDistribution;
  /** Exact, independent draws. Draw i comes from stream (seed, i). */
  sample(count: number, options?: SeedOptions): number[][];
}

/** The sum over all count vectors, for log probabilities that may be −∞. */
export function cmmSum(trials: number, logShares: ArrayLike<number>, dispersion: number): TiltedSum {
  const possible = Array.from(logShares).filter(Number.isFinite).length;
  return new TiltedSum(logShares, new Shape(trials, dispersion, possible));
}

/** log C. At ν = ∞ the sum leaves out the infinite factor that all its vectors share. */
export function logConstantOf({ logValue, shape, logShares }: TiltedSum): number {
  const isSpread = shape.trials > 1 && Array.from(logShares).filter(Number.isFinite).length > 1;
  return shape.dispersion === Infinity && isSpread ? Infinity : logValue;
}

/** The moments of the counts alone. */
export function countMoments({ mean, covariance }: Moments): { mean: number[]; covariance: number[][] } {
  const k = mean.length - 1;
  const counts = Array.from({ length: k }, (_, j) => j);
  return { mean: toArray(mean.subarray(0, k)), covariance: toRows(subMatrix(covariance, k + 1, counts, counts), k) };
}

/**
 * The Conway–Maxwell-multinomial law (Morris, Raim and Sellers 2020), whose mass is proportional to
 * (m! / Π y_j!)^ν Π p_j^(y_j). Nothing lists the count vectors, so m = 1000 in 20 categories is quick.
 *
 * @example
 * const law = cmmDistribution({ trials: 2, probabilities: [1, 1, 1], dispersion: 0 });
 * law.logProbability([2, 0, 0]); // => Math.log(1 / 6)
 * law.marginals()[0]; // => [1 / 2, 1 / 3, 1 / 6]
 */
export function cmmDistribution(parameters: CmmParameters): CmmDistribution {
  checkOptionNames(parameters, ["trials", "probabilities", "dispersion"]);
  const { trials, probabilities, dispersion } = checkParameters(parameters);
  const k = probabilities.length;
  const whole = cmmSum(trials, probabilities.map(Math.log), dispersion);
  let known: Moments | undefined;
  const moments = (): Moments => (known ??= momentsOf(whole));
  const singletons = (categories: ArrayLike<number>): number[][] =>
    checkNumbers("categories", categories).map((j) => [j]);

  return {
    logNormalizingConstant: logConstantOf(whole),
    logProbability(counts) {
      const checked = checkLength("counts", checkNumbers("counts", counts, WHOLE), k);
      return sum(checked) === trials ? whole.logProbability(checked) : -Infinity;
    },
    mean: () => countMoments(moments()).mean,
    covariance: () => countMoments(moments()).covariance,
    marginals: () => moments().marginals.map((marginal) => spelledOut(marginal, trials)),
    trialCorrelation: () => trialCorrelation(countMoments(moments()), trials),
    probabilityGeneratingFunction(t) {
      const checked = checkLength("t", checkNumbers("t", t), k);
      const logs = checked.map((x) => Math.log(Math.abs(x)));
      return generatingFunction(whole, logs, checked.map(Math.sign));
    },
    momentGeneratingFunction: (t) => generatingFunction(whole, checkLength("t", checkNumbers("t", t), k), []),
    marginalLogProbability: (categories, counts) => groupedLogProbability(whole, singletons(categories), counts),
    groupedLogProbability: (groups, totals) => groupedLogProbability(whole, groups, totals),
    conditional(categories, counts) {
      const given = singletons(categories);
      const isPossible = groupedLogProbability(whole, given, counts) > -Infinity;
      const rest = probabilities.filter((_, j) => !given.flat().includes(j));
      if (!isPossible || rest.length === 0) {
        throw new XstatError("invalid-option", "`counts` must be possible, and `categories` must leave one out.");
      }
      const left = trials - sum(checkNumbers("counts", counts));
      return cmmDistribution({ trials: left, probabilities: left > 0 ? rest : rest.map(() => 1), dispersion });
    },
    sample: (count, options) => drawEach(count, options, (random) => toArray(whole.draw(random))),
  };
}

/** The trials are exchangeable (property 2), so the factorial moments of the counts give their joint chances. */
function trialCorrelation({ mean, covariance }: ReturnType<typeof countMoments>, m: number): (number | null)[][] {
  const shares = mean.map((count) => count / m);
  return covariance.map((row, j) =>
    row.map((entry, l) => {
      const ofOneTrial = shares[j] * (Number(j === l) - shares[l]);
      const scale = Math.sqrt(shares[j] * (1 - shares[j]) * shares[l] * (1 - shares[l]));
      return m > 1 && scale > 0 ? (entry / m - ofOneTrial) / ((m - 1) * scale) : null;
    }),
  );
}

/** C(t p) / C(p), from log |t| and the signs of t (property 7). */
function generatingFunction(whole: TiltedSum, logs: readonly number[], signs: readonly number[]): number {
  const { logShares, shape } = whole;
  if (shape.low > 0 && logs.some((log, j) => log === -Infinity && logShares[j] > -Infinity)) return 0;
  const moved = new TiltedSum(
    logs.map((log, j) => log + logShares[j]),
    shape,
  );
  const size = Math.exp(moved.logValue - whole.logValue);
  if (size === 0 || !signs.includes(-1)) return size;
  const signed = moved.weights.reduce((prefix, weight, j) => {
    const alternating = weighted(weight, (y) => (signs[j] < 0 && y % 2 === 1 ? -1 : 1));
    return convolve(alternating, prefix, moved.prefixSpan(j + 1), moved.logFloor);
  }, UNIT);
  const meanSign = convolveAt(signed, UNIT, shape.trials, moved.logZ);
  return meanSign === 0 ? 0 : size * meanSign;
}

/** A product of the groups' own sums, over the whole sum (properties 9 and 10). */
function groupedLogProbability(
  { logShares, shape, logValue }: TiltedSum,
  groups: readonly ArrayLike<number>[],
  totals: ArrayLike<number>,
): number {
  if (!Array.isArray(groups)) throw new XstatError("invalid-option", "`groups` must be a list of lists of categories.");
  const parts = groups.map((group) => checkNumbers("categories", group, { ...WHOLE, below: logShares.length }));
  const counts = checkLength("counts", checkNumbers("counts", totals, WHOLE), parts.length);
  const named = new Set(parts.flat());
  if (named.size < parts.flat().length) throw new XstatError("invalid-option", "A category is named twice.");
  const left = shape.trials - sum(counts);
  if (left < 0) return -Infinity;
  const rest = Array.from(logShares, (_, j) => j).filter((j) => !named.has(j));
  const logs = [...parts, rest].map((part, g) => {
    const total = g < counts.length ? counts[g] : left;
    if (part.length === 0) return total === 0 ? 0 : -Infinity;
    const own = part.map((j) => logShares[j]);
    return new TiltedSum(own, shape, total).logValue;
  });
  return logs.includes(-Infinity) ? -Infinity : Math.min(0, sum(logs) - logValue);
}
