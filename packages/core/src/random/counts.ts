// Binomial and Poisson draws in a time that does not grow with the counts: inversion while the mean is small, and
// Hörmann's (1993) transformed rejection from there on.
import { logFactorials, TABULATED_FACTORIALS } from "../special/gamma.js";
import { logBinomialProbability, logPoissonProbability } from "../special/saddle-point.js";
import type { RandomStream } from "./stream.js";

/** Hörmann's constants hold from this mean on. */
const LEAST_FOR_REJECTION = 10;

/** Rounding can leave a sliver of the uniform unspent. Once the terms fall under this, inversion starts again. */
export const NEGLIGIBLE = 1e-18;

/**
 * The number of successes in `trials`, each with chance p (Hörmann 1993, algorithm BTRS).
 *
 * @example
 * drawBinomial(new RandomStream(1), 8, 1); // => 8
 */
export function drawBinomial(random: RandomStream, trials: number, p: number): number {
  if (p >= 1) return trials;
  if (trials === 0 || p <= 0) return 0;
  const rarer = p > 0.5 ? 1 - p : p;
  if (!(trials * rarer < Infinity)) return Number.NaN;
  const count =
    trials * rarer < LEAST_FOR_REJECTION
      ? invertBinomial(random, trials, rarer)
      : rejectBinomial(random, trials, rarer);
  return p > 0.5 ? trials - count : count;
}

function invertBinomial(random: RandomStream, trials: number, p: number): number {
  for (;;) {
    let rest = random.uniform();
    // By Bernoulli's inequality this lies under the chance of 0, which spares most cells of a sparse table a logarithm.
    if (rest <= 1 - trials * p) return 0;
    const odds = p / (1 - p);
    for (let x = 0, term = Math.exp(trials * Math.log1p(-p)); term > NEGLIGIBLE; x++) {
      rest -= term;
      if (rest <= 0) return x;
      term *= (odds * (trials - x)) / (x + 1);
    }
  }
}

function rejectBinomial(random: RandomStream, trials: number, p: number): number {
  const spread = Math.sqrt(trials * p * (1 - p));
  const b = 1.15 + 2.53 * spread;
  const a = -0.0873 + 0.0248 * b + 0.01 * p;
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const edge = 0.5 - Math.abs(u);
    const x = Math.floor(((2 * a) / edge + b) * u + trials * p + 0.5);
    if (x < 0 || x > trials) continue;
    if (edge >= 0.07 && v <= 0.92 - 4.2 / b) return x;
    const height = (v * (2.83 + 5.1 / b) * spread) / (a / (edge * edge) + b);
    if (Math.log(height) <= logOverBinomialPeak(x, trials, p)) return x;
  }
}

function logOverBinomialPeak(x: number, trials: number, p: number): number {
  const mode = Math.floor((trials + 1) * p);
  if (trials >= TABULATED_FACTORIALS) {
    return logBinomialProbability(x, trials - x, p, 1 - p) - logBinomialProbability(mode, trials - mode, p, 1 - p);
  }
  const f = logFactorials(trials);
  return f[mode] + f[trials - mode] - f[x] - f[trials - x] + (x - mode) * Math.log(p / (1 - p));
}

/**
 * A Poisson count with the given mean (Hörmann 1993, algorithm PTRS).
 *
 * @example
 * drawPoisson(new RandomStream(1), 0); // => 0
 */
export function drawPoisson(random: RandomStream, mean: number): number {
  if (!(mean > 0 && mean < Infinity)) return mean;
  return mean < LEAST_FOR_REJECTION ? invertPoisson(random, mean) : rejectPoisson(random, mean);
}

function invertPoisson(random: RandomStream, mean: number): number {
  for (;;) {
    let rest = random.uniform();
    for (let x = 0, term = Math.exp(-mean); term > NEGLIGIBLE; x++) {
      rest -= term;
      if (rest <= 0) return x;
      term *= mean / (x + 1);
    }
  }
}

function rejectPoisson(random: RandomStream, mean: number): number {
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const a = -0.059 + 0.02483 * b;
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const edge = 0.5 - Math.abs(u);
    const x = Math.floor(((2 * a) / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return x;
    if (x < 0 || (edge < 0.013 && v > edge)) continue;
    const height = (v * (1.1239 + 1.1328 / (b - 3.4))) / (a / (edge * edge) + b);
    if (Math.log(height) <= logPoissonProbability(x, mean)) return x;
  }
}
