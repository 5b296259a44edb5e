// The models in which the log odds of a pair's upper cell depend only on the distance between its levels.
import { findRisingRoot, logistic, sum } from "@x/core";
import type { OpenCells } from "../table/open-cells.js";
import { boundaryWarning, type SquareFit } from "./fit.js";
import { type Pairs, sharePairs } from "./pairs.js";

const CLOSED_FORM = { converged: true, iterations: 0 };

/** The counts above and below the diagonal, by distance from it. */
function byDistance({ levelCount, first, second, above, below }: Pairs): [Float64Array, Float64Array] {
  const [up, down] = [new Float64Array(levelCount), new Float64Array(levelCount)];
  for (let e = 0; e < first.length; e++) {
    up[second[e] - first[e]] += above[e];
    down[second[e] - first[e]] += below[e];
  }
  return [up, down];
}

/** The fit with given log odds at each distance. */
function fitDistances(
  table: OpenCells,
  edges: Pairs,
  logOdds: (distance: number) => number,
  terms: string[],
  estimates: number[],
  variances: number[],
): SquareFit {
  const [up, down] = [1, -1].map((sign) => new Float64Array(table.width).map((_, k) => logistic(sign * logOdds(k))));
  const df = edges.first.length - terms.length;
  return {
    ...CLOSED_FORM,
    fitted: df === 0 ? table.counts : sharePairs(table, edges, (i, j) => (i < j ? up[j - i] : down[i - j])),
    df,
    warnings: boundaryWarning(!estimates.every(Number.isFinite)),
    parameters: () => ({ terms, estimates, variances }),
  };
}

/** Bowker (1948). */
export function fitSymmetry(table: OpenCells, edges: Pairs): SquareFit {
  return fitDistances(table, edges, () => 0, [], [], []);
}

/** McCullagh (1978): one odds for all pairs. */
export function fitConditionalSymmetry(table: OpenCells, edges: Pairs): SquareFit {
  if (edges.first.length === 0) return fitSymmetry(table, edges);
  const [up, down] = [sum(edges.above), sum(edges.below)];
  const estimate = Math.log(up / down);
  return fitDistances(table, edges, () => estimate, ["above"], [estimate], [1 / up + 1 / down]);
}

/** Goodman (1979): one odds for each distance. */
export function fitDiagonalSymmetry(table: OpenCells, edges: Pairs): SquareFit {
  const [up, down] = byDistance(edges);
  const distances = Array.from(up.keys()).filter((k) => up[k] + down[k] > 0);
  const logOdds = (k: number): number => Math.log(up[k] / down[k]);
  const variances = distances.map((k) => 1 / up[k] + 1 / down[k]);
  const terms = distances.map((k) => `distance=${k}`);
  return fitDistances(table, edges, logOdds, terms, distances.map(logOdds), variances);
}

/** Agresti (1983): log odds in proportion to the distance. */
export function fitOrdinalQuasiSymmetry(table: OpenCells, edges: Pairs): SquareFit {
  if (edges.first.length === 0) return fitSymmetry(table, edges);
  const [up, down] = byDistance(edges);
  let iterations = 0;
  const excess = (b: number): number => {
    iterations++;
    return sum(up.map((count, k) => k * (down[k] * logistic(b * k) - count * logistic(-b * k))));
  };
  const start = Math.log(sum(up) / sum(down));
  const estimate = Number.isFinite(start) ? findRisingRoot(excess, 0, 1 / table.width, 1e-15) : start;
  const information = sum(
    up.map((count, k) => k * k * (count + down[k]) * logistic(estimate * k) * logistic(-estimate * k)),
  );
  return { ...fitDistances(table, edges, (k) => estimate * k, ["step"], [estimate], [1 / information]), iterations };
}
