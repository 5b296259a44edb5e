import {
  categoricalSampler,
  checkChoice,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  drawBinomial,
  drawDirichlet,
  logBinomialProbability,
  logSumExp,
  type RandomStream,
  type SeedOptions,
  sum,
  toArray,
  XstatError,
} from "@x/core";
import { drawEach } from "../count-vectors/draws.js";
import { toSparseClusters } from "./clusters.js";
import { OVERDISPERSED_FAMILIES, type OverdispersedFamily, overdispersedLikelihood } from "./likelihood.js";

/** What fixes an overdispersed multinomial law. */
export interface OverdispersedParameters {
  /** The default is "dirichlet-multinomial". */
  readonly family?: OverdispersedFamily;
  /** The mean shares of the cells. They are rescaled to sum to 1. */
  readonly probabilities: ArrayLike<number>;
  /** From 0, the multinomial, to 1, where each cluster lies in one cell. */
  readonly intraclusterCorrelation: number;
}

/** A law for the counts of a cluster of any size. */
export interface OverdispersedMultinomial {
  /** The log mass of one count vector; the cluster's size is its sum. */
  logProbability(counts: ArrayLike<number>): number;
  /** One count vector for each of the sizes. Cluster l draws from stream (seed, l). */
  sample(sizes: ArrayLike<number>, options?: SeedOptions): number[][];
  /** One count vector from a stream of the caller's, written into `counts` if that is given. */
  draw(random: RandomStream, size: number, counts?: Float64Array): Float64Array;
}

const WHOLE = { whole: true, atLeast: 0 };
const SHARE = { atLeast: 0, atMost: 1 };

/** Multinomial counts by conditional binomials. `counts` first holds the sums of the weights from each cell on. */
function drawMultinomial(random: RandomStream, size: number, weights: Float64Array, counts: Float64Array): void {
  for (let j = weights.length - 1, rest = 0; j >= 0; j--) {
    rest += weights[j];
    counts[j] = rest;
  }
  for (let j = 0, left = size; j < weights.length; j++) {
    counts[j] = left > 0 ? drawBinomial(random, left, weights[j] / counts[j]) : 0;
    left -= counts[j];
  }
}

/**
 * The Dirichlet-multinomial (Mosimann 1962), random-clumped (Morel and Nagaraj 1993) or n-inflated (Cohen 1976; Altham
 * 1976) law. All have mean m p and covariance m (1 + (m − 1) r) (diag p − pp′) for a cluster of size m.
 *
 * @example
 * const law = overdispersedMultinomial({ probabilities: [0.5, 0.5], intraclusterCorrelation: 1 / 3 });
 * law.logProbability([3, 1]); // => Math.log(1 / 5)
 * law.sample([4, 4, 10], { seed: 7 }).length; // => 3
 */
export function overdispersedMultinomial(parameters: OverdispersedParameters): OverdispersedMultinomial {
  checkOptionNames(parameters, ["family", "probabilities", "intraclusterCorrelation"]);
  const family = checkChoice("family", parameters.family ?? "dirichlet-multinomial", OVERDISPERSED_FAMILIES);
  const r = checkNumber("intraclusterCorrelation", parameters.intraclusterCorrelation, SHARE);
  const weights = checkNumbers("probabilities", parameters.probabilities, { atLeast: 0 });
  const total = checkNumber("sum of probabilities", sum(weights), { above: 0 });
  const p = Float64Array.from(weights, (weight) => weight / total);

  const drawCell = categoricalSampler(p);
  const shapes = p.map((share) => (share * (1 - r)) / r);
  const shares = new Float64Array(p.length);
  const draw = (
    random: RandomStream,
    size: number,
    counts: Float64Array = new Float64Array(p.length),
  ): Float64Array => {
    if (!(Number.isSafeInteger(size) && size >= 0)) checkNumber("size", size, WHOLE);
    // Below this correlation the Dirichlet draw is p itself to the last digit, and its shapes may overflow.
    if (family === "dirichlet-multinomial" && r > 1e-100 && r < 1) {
      drawMultinomial(random, size, drawDirichlet(random, shapes, shares), counts);
      return counts;
    }
    const followers =
      family === "random-clumped" ? drawBinomial(random, size, Math.sqrt(r)) : random.uniform() < r ? size : 0;
    drawMultinomial(random, size - followers, p, counts);
    if (followers > 0) counts[drawCell(random)] += followers;
    return counts;
  };

  return {
    logProbability(counts) {
      const checked = checkNumbers("counts", counts, WHOLE);
      if (checked.length !== p.length) {
        const reason = `There are ${checked.length} counts and ${p.length} probabilities. Give one count for each.`;
        throw new XstatError("invalid-data", reason);
      }
      return overdispersedLikelihood(family, toSparseClusters(checked, p.length))(p, Math.sqrt(r)).value;
    },
    sample(sizes, options) {
      const checked = checkNumbers("sizes", sizes, WHOLE);
      return drawEach(checked.length, options, (random, l) => toArray(draw(random, checked[l])));
    },
    draw,
  };
}

/** What fixes a zero-inflated binomial law. */
export interface ZeroInflatedParameters {
  readonly trials: number;
  /** The chance of success in each trial of the binomial part. */
  readonly probability: number;
  /** The chance of the binomial part; otherwise the count is 0. */
  readonly weight: number;
}

/** A binomial law with extra zeros. */
export interface ZeroInflatedBinomial {
  mean(): number;
  variance(): number;
  /** (1 − w) p / (1 − w p); `null` if every trial succeeds. */
  readonly intraclusterCorrelation: number | null;
  logProbability(count: number): number;
  /** So many counts. Count i draws from stream (seed, i). */
  sample(count: number, options?: SeedOptions): number[];
}

/**
 * The zero-inflated binomial law, which has the two moments of a cluster with correlated trials (Alonso Revenga 2017,
 * theorem 1.1).
 *
 * @example
 * zeroInflatedBinomial({ trials: 4, probability: 0.5, weight: 0.5 }).intraclusterCorrelation; // => 1 / 3
 */
export function zeroInflatedBinomial(parameters: ZeroInflatedParameters): ZeroInflatedBinomial {
  checkOptionNames(parameters, ["trials", "probability", "weight"]);
  const trials = checkNumber("trials", parameters.trials, WHOLE);
  const p = checkNumber("probability", parameters.probability, SHARE);
  const w = checkNumber("weight", parameters.weight, SHARE);
  const mean = trials * w * p;
  return {
    mean: () => mean,
    variance: () => mean * (1 - p + trials * (1 - w) * p),
    intraclusterCorrelation: w * p < 1 ? ((1 - w) * p) / (1 - w * p) : null,
    logProbability(count) {
      if (checkNumber("count", count, WHOLE) > trials) return -Infinity;
      const binomial = Math.log(w) + logBinomialProbability(count, trials - count, p, 1 - p);
      return count === 0 ? logSumExp(Float64Array.of(binomial, Math.log1p(-w))) : binomial;
    },
    sample: (count, options) =>
      drawEach(count, options, (random) => (random.uniform() < w ? drawBinomial(random, trials, p) : 0)),
  };
}
