import { dot } from "@x/core";
import { Points } from "../least-squares/points.js";
import type { Rows } from "../least-squares/rows.js";

/** Exponential laws, by their weights and the logs of their means. */
interface LogMixture {
  readonly weights: Float64Array;
  readonly logMeans: Float64Array;
}

interface Refinement extends LogMixture {
  /** The mean log density of the log lifetimes, which does not depend on the unit of time. */
  readonly meanLogDensity: number;
  readonly converged: boolean;
  readonly iterations: number;
}

const MOST_ITERATIONS = 20_000;
const BINS_PER_UNIT = 128;

/** Maximum likelihood by EM from a start. Many rows are binned first, which leaves the exact steps little to do. */
export function refineByEm(logRows: Rows, start: LogMixture): Refinement {
  if (logRows.shares.length <= 5000) return runEm(logRows, start, MOST_ITERATIONS);
  const rough = runEm(binned(logRows), start, MOST_ITERATIONS);
  const exact = runEm(logRows, rough, 200);
  return { ...exact, iterations: rough.iterations + exact.iterations };
}

function runEm(rows: Rows, start: LogMixture, maxIterations: number): Refinement {
  // Lifetimes are measured from the longest, so that their sums cannot overflow.
  const top = rows.points.values[rows.shares.length - 1];
  const lifetimes = rows.points.values.map((x) => Math.exp(x - top));
  const offset = dot(rows.shares, rows.points.values);
  let [mixture, previous] = [start, -Infinity];
  for (let iterations = 0; ; iterations++) {
    const { logDensity, weights, totals } = expectation(rows, lifetimes, top, mixture);
    const meanLogDensity = logDensity + offset;
    const converged = meanLogDensity - previous <= 1e-10 * Math.abs(meanLogDensity);
    if (converged || iterations === maxIterations) return { ...mixture, meanLogDensity, converged, iterations };
    const { logMeans } = mixture;
    mixture = {
      weights,
      logMeans: totals.map((total, k) => (total > 0 ? top + Math.log(total / weights[k]) : logMeans[k])),
    };
    previous = meanLogDensity;
  }
}

/** The mean log density of the lifetimes, and each component's share of the rows and of their total lifetime. */
function expectation(
  { shares }: Rows,
  lifetimes: Float64Array,
  top: number,
  mixture: LogMixture,
): { logDensity: number; weights: Float64Array; totals: Float64Array } {
  const size = mixture.weights.length;
  const heights = mixture.weights.map((weight, k) => Math.log(weight) - mixture.logMeans[k]);
  const rates = mixture.logMeans.map((logMean) => Math.exp(Math.min(700, top - logMean)));
  const [weights, totals, terms] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
  let logDensity = 0;
  for (let i = 0; i < shares.length; i++) {
    let largest = -Infinity;
    for (let k = 0; k < size; k++) {
      terms[k] = heights[k] - rates[k] * lifetimes[i];
      if (terms[k] > largest) largest = terms[k];
    }
    let total = 0;
    for (let k = 0; k < size; k++) {
      terms[k] = Math.exp(terms[k] - largest);
      total += terms[k];
    }
    logDensity += shares[i] * (largest + Math.log(total));
    for (let k = 0; k < size; k++) {
      const part = (shares[i] * terms[k]) / total;
      weights[k] += part;
      totals[k] += part * lifetimes[i];
    }
  }
  return { logDensity, weights, totals };
}

/** Narrow bins, each standing at the log of its mean lifetime. */
function binned({ points: { values }, shares }: Rows): Rows {
  const [places, masses]: number[][] = [[], []];
  for (let i = 0; i < values.length; ) {
    const start = values[i];
    let [mass, total] = [0, 0];
    for (; i < values.length && values[i] - start < 1 / BINS_PER_UNIT; i++) {
      mass += shares[i];
      total += shares[i] * Math.exp(values[i] - start);
    }
    places.push(start + Math.log(total / mass));
    masses.push(mass);
  }
  return { points: new Points(new Float64Array(places), 1), shares: new Float64Array(masses) };
}
