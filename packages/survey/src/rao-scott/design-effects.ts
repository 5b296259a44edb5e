// Generalised design effects and Wald statistics from a covariance root R (V = R′R), so that no matrix has the order
// of the table when the design has few PSUs.
import {
  cholesky,
  crossProduct,
  diagonalOf,
  dot,
  solveLower,
  symmetricEigenvalues,
  transpose,
  type Warning,
} from "@x/core";
import { allocate, mapRoot } from "../variance/root.js";
import { orthonormalise, type Span, unitVector } from "./projection.js";

/** Where design effects are evaluated: at the observed proportions or at the fitted ones. */
export type EvaluateAt = "alternative" | "null";

export const EVALUATE_AT = ["alternative", "null"] as const;

export const EVALUATED_AT_NULL: Warning = {
  code: "evaluated-at-null",
  message:
    "Empty cells leave the design effects undefined at the observed proportions, so they were evaluated at the fitted ones. That tends to be conservative.",
};

/** The `count` largest eigenvalues of scale × R′R, padded with zeros, from the smaller of R′R and RR′. */
export function rootEigenvalues(root: Float64Array, columns: number, count: number, scale: number): Float64Array {
  const rows = root.length / columns;
  const values = symmetricEigenvalues(
    rows < columns ? crossProduct(transpose(root, columns), rows) : crossProduct(root, columns),
  );
  return new Float64Array(count).map((_, i) => (i < values.length ? scale * Math.max(0, values[i]) : 0));
}

/**
 * The design effects of the fit of a loglinear model X, evaluated at the proportions `at`: the eigenvalues of
 * n (C′D⁺C)⁻¹ C′D⁺ V D⁺C, where C spans the complement of X and D⁺ = diag(1/at), with 0 for an empty cell. They are
 * `null` if the empty cells make C′D⁺C singular.
 */
export function fitDesignEffects(root: Float64Array, n: number, at: Float64Array, model: Span): Float64Array | null {
  const cells = at.length;
  const empty = Array.from(at.keys()).filter((cell) => at[cell] === 0);
  if (empty.length > model.rank) return null;
  // Only the part of the model that is 0 in the empty cells is taken out, so any weight serves for them.
  const weights = at.map((share) => share || 1 / cells);
  const takeOut = model.remover(weights);
  const pinned = orthonormalise(
    empty.map((cell) => {
      const rest = unitVector(cells, cell);
      takeOut(rest);
      return rest.map((value, i) => Number(i === cell) - value);
    }),
    [],
    1e-14,
  );
  if (pinned.length < empty.length) return null;
  const scales = at.map((share) => (share > 0 ? 1 / Math.sqrt(share) : 0));
  const residuals = mapRoot(root, cells, cells, (row, into) => {
    for (let cell = 0; cell < cells; cell++) into[cell] = row[cell] * scales[cell];
    const kept = pinned.map((direction) => dot(direction, into));
    takeOut(into);
    pinned.forEach((direction, j) => {
      for (let cell = 0; cell < cells; cell++) into[cell] += kept[j] * direction[cell];
    });
  });
  return rootEigenvalues(residuals, cells, cells - model.rank, n);
}

/** The root of the covariance of some linear combinations of the estimates. */
export function contrastRoot(root: Float64Array, contrasts: readonly Float64Array[]): Float64Array {
  return mapRoot(root, contrasts[0].length, contrasts.length, (row, into) => {
    for (let j = 0; j < contrasts.length; j++) into[j] = dot(row, contrasts[j]);
  });
}

/** y′(R′R)⁻¹y, or `null` if R′R is singular. The estimates must be on like scales. */
export function waldStatistic(estimates: Float64Array, root: Float64Array): number | null {
  const count = estimates.length;
  if (root.length < count * count) return null;
  const covariance = crossProduct(root, count);
  const variances = diagonalOf(covariance).sort();
  const factor = variances[0] > 1e-22 * variances[count - 1] ? cholesky(covariance, 1e-10) : null;
  if (!factor) return null;
  const whitened = solveLower(factor, estimates);
  return dot(whitened, whitened);
}

/**
 * As `waldStatistic`, for estimates and a root that lie in the complement of some orthonormal vectors. Rows along those
 * fill the covariance's null space, where the estimates are 0, and so change nothing.
 */
export function complementWald(
  estimates: Float64Array,
  root: Float64Array,
  basis: readonly Float64Array[],
): number | null {
  const count = estimates.length;
  const size = Math.sqrt(dot(root, root) / count);
  const filled = allocate(root.length / count + basis.length, count);
  filled.set(root);
  basis.forEach((direction, j) => {
    for (let i = 0; i < count; i++) filled[root.length + j * count + i] = size * direction[i];
  });
  return waldStatistic(estimates, filled);
}

/** Gaps over their standard errors, or `null` where a gap's variance is rounding error beside `scales`. */
export function adjustedResiduals(
  gaps: Float64Array,
  variances: Float64Array,
  scales: Float64Array,
): (number | null)[] {
  return Array.from(gaps, (gap, i) => (variances[i] > 1e-18 * scales[i] ? gap / Math.sqrt(variances[i]) : null));
}
