import {
  chiSquaredTest,
  cholesky,
  crossProduct,
  dot,
  multiply,
  solveLower,
  symmetricEigen,
  type Test,
  transpose,
} from "@x/core";
import { splitRows } from "./curves.js";

/** The residuals e of some margins, measured against their covariance Ξ and their derivatives Δ. */
interface Projection {
  /** e′Ξ⁻¹e (Tollenaar and Mooijaart 2003). */
  readonly reduced: Test;
  /** That less b′K⁻¹b, with K = Δ′Ξ⁻¹Δ and b = Δ′Ξ⁻¹e (Maydeu-Olivares and Joe 2005). */
  readonly corrected: Test;
  /** The Cholesky factor of Ξ. */
  readonly root: Float64Array;
  /** K, its Cholesky factor L, and L⁻¹b. */
  readonly information: Float64Array;
  readonly factor: Float64Array;
  readonly explained: Float64Array;
}

/** An eigenvalue or pivot counts as 0 at this share of its scale. */
export const RANK_TOLERANCE = 1e-6;

/** `null` if Ξ or K is singular. The covariance is overwritten, for it may take hundreds of megabytes. */
export function project(
  residuals: Float64Array,
  covariance: Float64Array,
  derivatives: Float64Array,
): Projection | null {
  const parameterCount = derivatives.length / residuals.length;
  const root = cholesky(covariance, 1e-12, covariance);
  if (!root) return null;
  const white = solveLower(root, residuals);
  const columns = solveLower(root, transpose(derivatives, parameterCount));
  const information = crossProduct(transpose(columns, residuals.length), parameterCount);
  const factor = cholesky(information, 1e-11);
  if (!factor) return null;
  const explained = solveLower(factor, multiply(columns, white, residuals.length));
  const [reduced, df] = [dot(white, white), residuals.length - parameterCount];
  const corrected = df > 0 ? Math.max(0, reduced - dot(explained, explained)) : 0;
  return {
    reduced: chiSquaredTest(reduced, df),
    corrected: chiSquaredTest(corrected, df),
    root,
    information,
    factor,
    explained,
  };
}

/**
 * Reiser's (1996) e′Ω⁻¹e, with Ω = Ξ − ΔI⁻¹Δ′. Since Ω is all but singular, it is taken as e′Ξ⁻¹e + Σ (v′b)²/λ over
 * the solutions of (I − K)v = λKv, v′Kv = 1, in which λ is clear of 0.
 */
export function firstAndSecondOrderTest(
  { reduced, information, factor, explained }: Projection,
  expected: Float64Array,
): Test {
  const order = explained.length;
  const excess = expected.map((value, cell) => value - information[cell]);
  const { values, vectors } = symmetricEigen(solveLower(factor, transpose(solveLower(factor, excess), order)));
  const parts = splitRows(vectors, order).flatMap((vector, k) =>
    values[k] > RANK_TOLERANCE ? [dot(vector, explained) ** 2 / values[k]] : [],
  );
  const statistic = parts.reduce((total, part) => total + part, Number(reduced.statistic));
  return chiSquaredTest(statistic, Number(reduced.df) + parts.length);
}
