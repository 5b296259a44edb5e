// The multiplicative multinomial (Altham and Hankin 2012): the multinomial times Π_{j<l} θ_jl^(y_j y_l). Its constant
// has no shortcut, so every count vector is listed.
import { categoricalSampler, compositionCount, dot, logFactorial, logSumExp, toArray, toRows } from "@x/core";
import { type Family, type Law, logSharesOf, pairsOf, sumStatistic } from "./family.js";

const MOST_VECTORS = 2_000_000;
const MOST_PREDICTORS = 500;
/** Vectors times the square of the number of predictors: the work of one step. */
const MOST_WORK = 1e10;

interface Listing {
  readonly vectors: Int32Array;
  readonly logCoefficients: Float64Array;
}

type Statistic = (counts: ArrayLike<number>, statistic: Float64Array, offset?: number) => void;

/** Why the model cannot be fitted to patterns of these sizes, if it is too large. */
export function listingFault(sizes: readonly number[], k: number): string | undefined {
  const vectors = sizes.reduce((total, trials) => total + compositionCount(trials, k), 0);
  if (vectors > MOST_VECTORS) return "it would list over 2,000,000 count vectors";
  const order = (k * (k + 1)) / 2 - 1;
  return order > MOST_PREDICTORS || vectors * order ** 2 > MOST_WORK
    ? "it has too many pairs of categories"
    : undefined;
}

function logCoefficient(counts: Float64Array, trials: number): number {
  return counts.reduce((total, count) => total - logFactorial(count), logFactorial(trials));
}

function list(trials: number, k: number): Listing {
  const logCoefficients = new Float64Array(compositionCount(trials, k));
  const vectors = new Int32Array(logCoefficients.length * k);
  const counts = new Float64Array(k);
  let next = 0;
  const fill = (j: number, left: number): void => {
    if (j < k - 1) {
      for (counts[j] = 0; counts[j] <= left; counts[j]++) fill(j + 1, left - counts[j]);
      return;
    }
    counts[j] = left;
    vectors.set(counts, next * k);
    logCoefficients[next++] = logCoefficient(counts, trials);
  };
  fill(0, trials);
  return { vectors, logCoefficients };
}

/** The chances of the listed vectors, and the mean and the lower triangle of the covariance of their statistic. */
function summarise(
  { vectors, logCoefficients }: Listing,
  write: Statistic,
  predictors: Float64Array,
): { logTotal: number; chances: Float64Array; mean: Float64Array; covariance: Float64Array } {
  const k = vectors.length / logCoefficients.length;
  const order = predictors.length;
  const [statistic, mean, covariance] = [order, order, order * order].map((length) => new Float64Array(length));
  const chances = logCoefficients.slice();
  for (let i = 0; i < chances.length; i++) {
    write(vectors, statistic, i * k);
    chances[i] += dot(statistic, predictors);
  }
  const logTotal = logSumExp(chances);
  let mass = 0;
  for (let i = 0; i < chances.length; i++) {
    chances[i] = chances[i] - logTotal < -60 ? 0 : Math.exp(chances[i] - logTotal);
    if (chances[i] === 0) continue;
    write(vectors, statistic, i * k);
    mass += chances[i];
    for (let a = 0; a < order; a++) {
      statistic[a] -= mean[a];
      mean[a] += (chances[i] / mass) * statistic[a];
      const scaled = chances[i] * (1 - chances[i] / mass) * statistic[a];
      for (let b = 0; b <= a; b++) covariance[a * order + b] += scaled * statistic[b];
    }
  }
  return { logTotal, chances, mean, covariance };
}

/** The predictors are the log odds and then log θ of each pair. */
export function multiplicativeFamily(k: number): Family {
  const order = k - 1 + pairsOf(k).length;
  const listings = new Map<number, Listing>();
  const listingOf = (trials: number): Listing => {
    const listing = listings.get(trials) ?? list(trials, k);
    listings.set(trials, listing);
    return listing;
  };
  const write: Statistic = (counts, statistic, offset = 0) => {
    let a = 0;
    for (let j = 1; j < k; j++) statistic[a++] = counts[offset + j];
    for (let j = 0; j < k; j++)
      for (let l = j + 1; l < k; l++) statistic[a++] = counts[offset + j] * counts[offset + l];
  };
  return {
    oddsCount: k - 1,
    dependence: "pairs",
    independence: 0,
    dispersion: () => null,
    likelihood(clusters) {
      const { size, sums } = sumStatistic(clusters, order + 1, (counts, statistic) => {
        write(counts, statistic);
        statistic[order] = logCoefficient(counts, clusters.trials);
      });
      return (predictors, score, information) => {
        const { logTotal, mean, covariance } = summarise(listingOf(clusters.trials), write, predictors);
        score.set(mean.map((expected, a) => sums[a] - size * expected));
        information.set(covariance.map((entry) => size * entry));
        return dot(predictors, sums.subarray(0, order)) + sums[order] - size * logTotal;
      };
    },
    law: (trials, predictors) => law(listingOf(trials), write, trials, predictors.slice()),
  };
}

function law(listing: Listing, write: Statistic, trials: number, predictors: Float64Array): Law {
  const { logTotal, chances } = summarise(listing, write, predictors);
  const { vectors } = listing;
  const k = vectors.length / chances.length;
  const marginals = Array.from({ length: k }, () => new Float64Array(trials + 1));
  for (let cell = 0; cell < vectors.length; cell++) marginals[cell % k][vectors[cell]] += chances[Math.floor(cell / k)];
  const mean = marginals.map((marginal) => marginal.reduce((total, chance, y) => total + chance * y, 0));
  const covariance = new Float64Array(k * k);
  for (let i = 0; i < chances.length; i++) {
    for (let j = 0; j < k && chances[i] > 0; j++) {
      const scaled = chances[i] * (vectors[i * k + j] - mean[j]);
      for (let l = 0; l < k; l++) covariance[j * k + l] += scaled * (vectors[i * k + l] - mean[l]);
    }
  }
  const logShares = logSharesOf(predictors, k);
  const statistic = new Float64Array(predictors.length);
  let pick: ReturnType<typeof categoricalSampler> | undefined;
  return {
    probabilities: toArray(logShares.map(Math.exp)),
    logConstant: logTotal + trials * logShares[0],
    mean,
    covariance: toRows(covariance, k),
    marginals: () => marginals.map((values) => ({ from: 0, values, logScale: 0 })),
    logProbability(counts) {
      write(counts, statistic);
      return logCoefficient(counts, trials) + dot(statistic, predictors) - logTotal;
    },
    draw(random) {
      pick ??= categoricalSampler(chances);
      const first = pick(random) * k;
      return Float64Array.from(vectors.subarray(first, first + k));
    },
  };
}
