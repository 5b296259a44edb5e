import { decay } from "../../lattice/decay.js";
import { addCompleteRows } from "./complete-rows.js";
import { addConditionalCovariances, factorByPattern, scoreIncomplete } from "./gaps.js";
import { isDiagonal } from "./models.js";
import { BATCH, LOG_TWO_PI, type Observed, type Pass } from "./pass.js";
import { zeros } from "./pool.js";
import { type Expectation, emptyStatistics, type Parameters, type Pattern, type Statistics } from "./state.js";

let scratch = new Float64Array(0);

/**
 * The E-step: the log likelihood and the expected statistics, exact for rows with missing coordinates too. If
 * `posterior` is given, it receives each row's probabilities.
 */
export function expect(problem: Observed, parameters: Parameters, posterior?: Float64Array): Expectation {
  const { points, componentCount, logSides } = problem;
  const d = points.dimension;
  const sums = emptyStatistics(problem, componentCount);
  const totals = zeros(2);
  const logPeaks = zeros(sums.sizes.length);
  for (let k = 0; k < componentCount; k++) logPeaks[k] = logPeak(parameters, k, d);
  const diagonal = isDiagonal(problem.model);
  for (const pattern of points.patterns) {
    if (logSides) logPeaks[componentCount] = logNoise(parameters, pattern, logSides);
    const isPlain = pattern.observedCount === d && !points.labels && !posterior;
    if (isPlain && addCompleteRows(points, pattern, parameters, logPeaks, diagonal, sums, totals)) continue;
    const shareCount = logPeaks.length * BATCH;
    if (scratch.length < shareCount * (d + 1)) scratch = new Float64Array(shareCount * (d + 1));
    const residuals = scratch.subarray(shareCount);
    addRows({ problem, parameters, logPeaks, sums, shares: scratch, residuals, posterior, totals }, pattern, diagonal);
  }
  recentre(sums, parameters.means, d, diagonal);
  return { logLikelihood: totals[0] + totals[1], doubt: totals[1], statistics: sums };
}

function addRows(pass: Pass, pattern: Pattern, diagonal: boolean): void {
  const { problem, parameters, logPeaks, sums, shares } = pass;
  const { points, componentCount } = problem;
  const factors = pattern.observedCount < points.dimension ? factorByPattern(parameters, pattern) : undefined;
  const sizesBefore = factors && sums.sizes.slice();
  for (let from = pattern.from; from < pattern.to; from += BATCH) {
    const count = Math.min(BATCH, pattern.to - from);
    for (let k = 0; k < componentCount; k++) {
      if (factors) scoreIncomplete(pass, k, from, count, pattern, factors);
      else if (diagonal) scoreDiagonal(pass, k, from, count);
      else scoreFull(pass, k, from, count);
    }
    if (problem.logSides) shares.fill(logPeaks[componentCount], componentCount * BATCH, logPeaks.length * BATCH);
    normalise(pass, from, count);
    for (let k = 0; k < componentCount; k++) accumulate(pass, k, count, diagonal);
  }
  if (factors && sizesBefore) addConditionalCovariances(sums, sizesBefore, pattern, factors);
}

function logPeak({ weights, logDeterminants }: Parameters, k: number, d: number): number {
  return Math.log(weights[k]) - (logDeterminants[k] + d * LOG_TWO_PI) / 2;
}

function scoreDiagonal(
  { problem, parameters, logPeaks, shares, residuals }: Pass,
  k: number,
  from: number,
  count: number,
): void {
  const { values, dimension: d } = problem.points;
  const peak = logPeaks[k];
  const out = k * BATCH;
  for (let a = 0; a < d; a++) {
    const mean = parameters.means[k * d + a];
    const half = 0.5 / parameters.covariances[(k * d + a) * d + a];
    const at = (k * d + a) * BATCH;
    for (let i = 0, cell = from * d + a; i < count; i++, cell += d) {
      const residual = values[cell] - mean;
      residuals[at + i] = residual;
      shares[out + i] = (a === 0 ? peak : shares[out + i]) - half * residual * residual;
    }
  }
}

/** Four rows at a time share each load of the whitener. Past `count` it works on stale values, which nothing reads. */
function scoreFull(
  { problem, parameters, logPeaks, shares, residuals }: Pass,
  k: number,
  from: number,
  count: number,
): void {
  const { values, dimension: d } = problem.points;
  const { means, whiteners } = parameters;
  for (let a = 0; a < d; a++) {
    const mean = means[k * d + a];
    const at = (k * d + a) * BATCH;
    for (let i = 0, cell = from * d + a; i < count; i++, cell += d) residuals[at + i] = values[cell] - mean;
  }
  const peak = logPeaks[k];
  for (let i = 0; i < count; i += 4) {
    let q0 = 0;
    let q1 = 0;
    let q2 = 0;
    let q3 = 0;
    for (let a = 0, row = k * d * d; a < d; a++, row += d) {
      let u0 = 0;
      let u1 = 0;
      let u2 = 0;
      let u3 = 0;
      for (let b = 0, at = k * d * BATCH + i; b <= a; b++, at += BATCH) {
        const entry = whiteners[row + b];
        u0 += entry * residuals[at];
        u1 += entry * residuals[at + 1];
        u2 += entry * residuals[at + 2];
        u3 += entry * residuals[at + 3];
      }
      q0 += u0 * u0;
      q1 += u1 * u1;
      q2 += u2 * u2;
      q3 += u3 * u3;
    }
    shares[k * BATCH + i] = peak - q0 / 2;
    shares[k * BATCH + i + 1] = peak - q1 / 2;
    shares[k * BATCH + i + 2] = peak - q2 / 2;
    shares[k * BATCH + i + 3] = peak - q3 / 2;
  }
}

function logNoise({ weights }: Parameters, pattern: Pattern, logSides: Float64Array): number {
  let logDensity = Math.log(weights[weights.length - 1]);
  for (let a = 0; a < pattern.observedCount; a++) logDensity -= logSides[pattern.order[a]];
  return logDensity;
}

/** Turns log terms into weighted posterior probabilities. */
function normalise({ problem, sums, shares, posterior, totals }: Pass, from: number, count: number): void {
  const { weights, labels } = problem.points;
  const classCount = sums.sizes.length;
  const end = classCount * BATCH;
  let leading = 0;
  let doubt = 0;
  for (let i = 0; i < count; i++) {
    if (labels !== undefined && labels[from + i] >= 0) {
      for (let k = 0; k < classCount; k++) if (k !== labels[from + i]) shares[k * BATCH + i] = -Infinity;
    }
    let top = shares[i];
    for (let at = i + BATCH; at < end; at += BATCH) if (shares[at] > top) top = shares[at];
    let total = 0;
    for (let at = i; at < end; at += BATCH) {
      const term = decay(top - shares[at]);
      shares[at] = term;
      total += term;
    }
    if (posterior !== undefined) {
      for (let k = 0; k < classCount; k++) posterior[(from + i) * classCount + k] = shares[k * BATCH + i] / total;
    }
    const factor = weights[from + i] / total;
    for (let at = i; at < end; at += BATCH) shares[at] *= factor;
    leading += weights[from + i] * top;
    doubt += weights[from + i] * Math.log(total);
  }
  if (classCount > problem.componentCount) {
    for (let i = 0; i < count; i++) sums.sizes[classCount - 1] += shares[end - BATCH + i];
  }
  totals[0] += leading;
  totals[1] += doubt;
}

/** Adds a batch to a component's moments. Only the lower triangle is formed, two entries at a time. */
function accumulate({ problem, sums, shares, residuals }: Pass, k: number, count: number, diagonal: boolean): void {
  const d = problem.points.dimension;
  const own = k * BATCH;
  for (let a = 0; a < d; a++) {
    const row = k * d + a;
    const at = row * BATCH;
    let size = 0;
    let first = 0;
    let second = 0;
    for (let i = 0; i < count; i++) {
      const share = shares[own + i];
      const residual = residuals[at + i];
      size += share;
      first += share * residual;
      second += share * residual * residual;
    }
    if (a === 0) sums.sizes[k] += size;
    sums.means[row] += first;
    sums.scatters[row * d + a] += second;
    for (let b = 0; b < a && !diagonal; b += 2) {
      const other = (k * d + b) * BATCH;
      let cross = 0;
      let next = 0;
      for (let i = 0; i < count; i++) {
        const weighted = shares[own + i] * residuals[at + i];
        cross += weighted * residuals[other + i];
        next += weighted * residuals[other + BATCH + i];
      }
      sums.scatters[row * d + b] += cross;
      if (b + 1 < a) sums.scatters[row * d + b + 1] += next;
    }
  }
}

/** Turns first and second moments about `centres`, in the lower triangle, into means and scatters about them. */
export function recentre(sums: Statistics, centres: Float64Array, d: number, diagonal: boolean): void {
  const { sizes, means, scatters } = sums;
  for (let k = 0; k * d < means.length; k++) {
    for (let a = 0; a < d; a++) {
      for (let b = diagonal ? a : 0; b <= a; b++) {
        scatters[(k * d + a) * d + b] -= (means[k * d + a] * means[k * d + b]) / sizes[k];
        scatters[(k * d + b) * d + a] = scatters[(k * d + a) * d + b];
      }
    }
    for (let i = k * d; i < (k + 1) * d; i++) means[i] = centres[i] + means[i] / sizes[k];
  }
}
