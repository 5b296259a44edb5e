import {
  type CurvedObjective,
  chiSquaredTest,
  cholesky,
  crossProduct,
  dot,
  minimizeNewton,
  multiply,
  solveLower,
  type Test,
  transpose,
} from "@x/core";
import { SLOPE_BOUND, tabulateCurves } from "./curves.js";
import { itemSets, marginsOf } from "./margins.js";
import { jointCounter, type Patterns } from "./patterns.js";

/** Beyond this the sample covariance is too noisy for the test to keep its size. */
export const MOST_WEIGHTED_ITEMS = 10;

/**
 * Christoffersson's (1975) test: the least e′S⁻¹e over the parameters, where S is the sample covariance of the
 * indicators of singles and pairs. `null` if S is singular, or if there is no minimum with the slopes in bounds.
 */
export function christofferssonTest(patterns: Patterns, start: Float64Array): Test | null {
  const { itemCount: q, total } = patterns;
  const listing = itemSets(q, 2);
  const { sets } = listing;
  const count = jointCounter(patterns);
  const observed = Float64Array.from(sets, (set) => count(set) / total);
  const covariance = sets.flatMap((first, a) =>
    sets.map((second, b) => count([...first, ...second]) / total - observed[a] * observed[b]),
  );
  const root = cholesky(Float64Array.from(covariance), 1e-10);
  if (!root) return null;
  const objective: CurvedObjective = (parameters, gradient, hessian) => {
    if (parameters.some((value, k) => k >= q && Math.abs(value) > SLOPE_BOUND)) return Infinity;
    const { means, derivatives } = marginsOf(tabulateCurves(parameters, q), listing);
    const gaps = solveLower(
      root,
      means.map((mean, a) => mean - observed[a]),
    );
    const columns = solveLower(root, transpose(derivatives, parameters.length));
    gradient.set(multiply(columns, gaps, sets.length));
    hessian.set(crossProduct(transpose(columns, sets.length), parameters.length));
    return dot(gaps, gaps) / 2;
  };
  const tolerance = Math.max(1e-10 / total, 1e-20);
  const { value, converged } = minimizeNewton(objective, start, { tolerance, maxIterations: 200, maxStep: 2 });
  return converged ? chiSquaredTest(2 * total * value, sets.length - start.length) : null;
}
