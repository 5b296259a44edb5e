// What a fit says: the odds of nonresponse, standard errors, and the change in each margin.
import { dot, type ExtendedNumber, sum, toExtended, toRows, waldCoefficients } from "@x/core";
import { marginsOf } from "../table/open-cells.js";
import { Curvature } from "./curvature.js";
import type { MarginChange, MechanismEstimates } from "./result.js";
import type { Fit } from "./search.js";

/** The variance of Σ c_ij θ_ij. */
type VarianceOf = (contrast: Float64Array) => number;

const EDGE = 1e-6;

const isAtEdge = (chance: number): boolean => chance <= EDGE || chance >= 1 - EDGE;

/** Whether a chance of nonresponse is 0 or 1. */
export function isOnBoundary({ model, point }: Fit): boolean {
  return point.subarray(model.firstU).some(isAtEdge);
}

export function estimatesOf({ model, point }: Fit, n: number): MechanismEstimates {
  const { levelCount, firstU, firstV } = model;
  const [u, v] = [[...point.subarray(firstU, firstV)], [...point.subarray(firstV)]];
  const odds = (chance: number): ExtendedNumber => toExtended(chance / (1 - chance));
  const tables = {
    probabilities: toRows(model.tableAt(point), levelCount),
    fitted: toRows(
      model.predict(point).map((share) => n * share),
      levelCount + 1,
    ),
  };
  if (model.nonresponse !== "c") return { ...tables, alpha: u.map(odds), beta: v.map(odds), gamma: null };
  const alpha = u.map((chance) => (chance * (1 - v[1])) / ((1 - chance) * (1 - v[0])));
  return {
    ...tables,
    alpha: alpha.map((value) => (Number.isNaN(value) ? null : toExtended(value))),
    beta: [odds(v[0])],
    gamma: odds(v[1]),
  };
}

/** Whether a cell of θ is estimated as 0, to well under one unit. */
function isEmpty(probability: number, n: number): boolean {
  return probability * Math.max(n, 1) < EDGE;
}

/**
 * Variances from the observed information of an unconstrained fit, holding fixed what lies on the boundary. `null` if
 * the information is singular. The Poisson form leaves the total free, and fixing it takes θθ′ from the inverse.
 */
export function varianceAt({ model, point }: Fit, counts: Float64Array): VarianceOf | null {
  const { size, firstU } = model;
  const n = sum(counts);
  const curvature = new Curvature(model);
  curvature.measure(
    counts.map((count) => count / n),
    point,
  );
  const isFree = Uint8Array.from(point, (value, at) => Number(!(at < firstU ? isEmpty(value, n) : isAtEdge(value))));
  if (!curvature.factor(isFree, 0, 1e-9)) return null;
  const [padded, solution] = [new Float64Array(size), new Float64Array(size)];
  return (contrast) => {
    padded.set(contrast);
    return Math.max(0, dot(padded, curvature.solve(padded, solution)) - dot(padded, point) ** 2) / n;
  };
}

export function standardErrorsOf({ model, point }: Fit, varianceOf: VarianceOf, n: number): (number | null)[][] {
  const { levelCount } = model;
  const contrast = new Float64Array(levelCount ** 2);
  return toRows(model.tableAt(point), levelCount).map((row, i) =>
    row.map((probability, j) => {
      contrast.fill(0)[i * levelCount + j] = 1;
      return isEmpty(probability, n) ? null : Math.sqrt(varianceOf(contrast));
    }),
  );
}

export function marginChangesOf(
  levels: readonly string[],
  table: Float64Array,
  varianceOf: VarianceOf | null,
  confidence: number,
): MarginChange[] {
  const { length } = levels;
  const [first, second] = marginsOf(table, length, length);
  return levels.map((term, k) => {
    const estimate = second[k] - first[k];
    const contrast = table.map((_, cell) => Number(cell % length === k) - Number(Math.floor(cell / length) === k));
    const variance = varianceOf?.(contrast);
    if (!variance) return { term, estimate, standardError: null, lower: null, upper: null };
    const [{ standardError, lower, upper }] = waldCoefficients([term], [estimate], [variance], { confidence });
    return { term, estimate, standardError, lower, upper };
  });
}
