import { checkNumber, checkOptionNames, firstAtLeast, type SeedOptions, XstatError } from "@x/core";
import { drawEach } from "../../count-vectors/draws.js";
import { momentsOf } from "./moments.js";
import { cmmSum, logConstantOf } from "./multinomial-form.js";
import { checkDispersion, checkParameters, WHOLE } from "./parameters.js";
import { PoissonSum } from "./poisson-sum.js";
import type { Window } from "./windows.js";

/** The law of one count. */
export interface CountDistribution {
  readonly logNormalizingConstant: number;
  mean(): number;
  variance(): number;
  logProbability(count: number): number;
  probability(count: number): number;
  /** The chance of at most `count`. In the Poisson form, one under about 1e-17 is given as 0. */
  cdf(count: number): number;
  /** The least count whose `cdf` reaches this probability. */
  quantile(probability: number): number;
  /** Exact, independent draws. Draw i comes from stream (seed, i). */
  sample(count: number, options?: SeedOptions): number[];
}

/** What fixes a Conway–Maxwell-binomial law. */
export interface CmbParameters {
  readonly trials: number;
  /** p. It is the mean share of successes only if `dispersion` is 1. */
  readonly probability: number;
  /** ν. It may be infinite. */
  readonly dispersion: number;
}

/** What fixes a Conway–Maxwell-Poisson law. */
export interface CmpParameters {
  /** log λ. λ is the mean only if `dispersion` is 1. */
  readonly logRate: number;
  /** ν, at least 0. At 0 the law is geometric, and `logRate` must be negative. */
  readonly dispersion: number;
}

/** The cumulative probabilities of a window, and their inverse. */
export function accumulate({ from, values }: Window): Record<"cdf" | "inverse", (x: number) => number> {
  const sums = new Float64Array(values.length);
  let total = 0;
  for (let i = 0; i < sums.length; i++) sums[i] = total += values[i];
  for (let i = 0; i < sums.length; i++) sums[i] /= total;
  return {
    cdf: (count) => (count < from ? 0 : sums[Math.min(Math.floor(count) - from, sums.length - 1)]),
    inverse: (probability) => from + firstAtLeast(sums, probability),
  };
}

function countDistribution(
  law: Pick<CountDistribution, "logNormalizingConstant" | "mean" | "variance" | "logProbability">,
  masses: Window,
  [least, most]: readonly [number, number],
): CountDistribution {
  const { cdf, inverse } = accumulate(masses);
  const logProbability = (count: number): number => law.logProbability(checkNumber("count", count, WHOLE));
  return {
    ...law,
    logProbability,
    probability: (count) => Math.exp(logProbability(count)),
    cdf: (count) => cdf(checkNumber("count", count, { infinite: true })),
    quantile(probability) {
      checkNumber("probability", probability, { atLeast: 0, atMost: 1 });
      if (probability === 0 || probability === 1) return probability === 0 ? least : most;
      // A probability that equals a cumulative one but for rounding gives that count.
      return inverse(probability * (1 - 16 * Number.EPSILON));
    },
    sample: (count, options) => drawEach(count, options, (random) => inverse(random.uniform())),
  };
}

/**
 * The Conway–Maxwell-binomial law (Kadane 2016), whose mass is proportional to C(m, y)^ν p^y (1 − p)^(m − y).
 *
 * @example
 * cmbDistribution({ trials: 2, probability: 0.5, dispersion: 2 }).probability(1); // => 4 / 6
 */
export function cmbDistribution(parameters: CmbParameters): CountDistribution {
  checkOptionNames(parameters, ["trials", "probability", "dispersion"]);
  const p = checkNumber("probability", parameters.probability, { atLeast: 0, atMost: 1 });
  const { trials, dispersion } = checkParameters({ ...parameters, probabilities: [p, 1 - p] });
  const sum = cmmSum(trials, [Math.log(p), Math.log1p(-p)], dispersion);
  const { mean, covariance } = momentsOf(sum);
  const logProbability = (count: number): number =>
    count > trials ? -Infinity : sum.logProbability([count, trials - count]);
  const logs = new Float64Array(trials + 1).map((_, count) => logProbability(count));
  const isPossible = Array.from(logs, Number.isFinite);
  return countDistribution(
    { logNormalizingConstant: logConstantOf(sum), mean: () => mean[0], variance: () => covariance[0], logProbability },
    { from: 0, values: logs.map(Math.exp), logScale: 0 },
    [isPossible.indexOf(true), isPossible.lastIndexOf(true)],
  );
}

/**
 * The Conway–Maxwell-Poisson law (Shmueli et al. 2005), whose mass is proportional to λ^y / (y!)^ν.
 *
 * @example
 * cmpDistribution({ logRate: Math.log(3), dispersion: 1 }).variance(); // => 3
 * Math.round(cmpDistribution({ logRate: 5.25, dispersion: 0.4 }).mean()); // => 501321
 */
export function cmpDistribution(parameters: CmpParameters): CountDistribution {
  checkOptionNames(parameters, ["logRate", "dispersion"]);
  const logRate = checkNumber("logRate", parameters.logRate);
  const dispersion = checkDispersion(checkNumber("dispersion", parameters.dispersion, { atLeast: 0 }));
  if (dispersion === 0 && logRate >= 0) {
    throw new XstatError("invalid-option", "With a `dispersion` of 0, `logRate` must be negative.");
  }
  const sum = new PoissonSum(logRate, dispersion);
  if (!sum.isFinite) {
    throw new XstatError("too-large", "The law is too wide to sum. Lower `logRate`, or raise `dispersion`.");
  }
  const { offset, variance } = sum.moments();
  const logProbability = (count: number): number => sum.logProbability(count);
  const law = {
    logNormalizingConstant: sum.logValue(),
    mean: () => sum.mode + offset,
    variance: () => variance,
    logProbability,
  };
  return countDistribution(law, sum.probabilities(), [0, Infinity]);
}
