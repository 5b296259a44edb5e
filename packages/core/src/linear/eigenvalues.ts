import { diagonalMatrix, orderOf } from "./matrix.js";
import { crossProduct, runDot } from "./products.js";
import { tridiagonalEigenvalues } from "./tridiagonal.js";

/** The spectrum of a symmetric matrix. */
export interface Eigensystem {
  /** Falling. */
  readonly values: Float64Array;
  /** Row i is the unit eigenvector of `values[i]`. */
  readonly vectors: Float64Array;
}

/** A matrix as `scale` Q T Q′, with T tridiagonal and Q a product of reflections I − uu′/half. */
interface Reduction {
  readonly scale: number;
  readonly diagonal: Float64Array;
  /** Entry i joins rows i and i + 1. */
  readonly beside: Float64Array;
  /** Row i holds a reflection's u left of the diagonal, and its half on it: 0 if there is none. */
  readonly reflections: Float64Array;
}

/** Householder's reduction of the lower triangle. */
function tridiagonalise(matrix: Float64Array, order: number): Reduction {
  let scale = Number.MIN_VALUE;
  for (let i = 0; i < matrix.length; i++) scale = Math.max(scale, Math.abs(matrix[i]));
  if (!Number.isFinite(scale)) throw new RangeError("eigenvalues were sought of a matrix that is not finite");
  // A power of 2 rounds nothing.
  scale = 2 ** Math.min(1023, Math.ceil(Math.log2(scale)));
  const a = new Float64Array(matrix.length);
  for (let i = 0; i < a.length; i++) a[i] = matrix[i] / scale;
  const [diagonal, beside, p] = [new Float64Array(order), new Float64Array(order), new Float64Array(order)];
  for (let i = order - 1; i >= 0; i--) {
    diagonal[i] = a[i * order + i];
    a[i * order + i] = 0;
    const u = a.subarray(i * order, i * order + i);
    const square = runDot(u, 0, u, 0, i);
    if (square < 1e-200) continue;
    beside[i - 1] = u[i - 1] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    const half = square - u[i - 1] * beside[i - 1];
    u[i - 1] -= beside[i - 1];
    a[i * order + i] = half;
    // The reflection I − uu′/half changes A by −uq′ − qu′, where q is A u/half less a multiple of u.
    for (let j = 0; j < i; j++) {
      const row = j * order;
      const uj = u[j];
      let total = a[row + j] * uj;
      for (let k = 0; k < j; k++) {
        total += a[row + k] * u[k];
        p[k] += a[row + k] * uj;
      }
      p[j] = total;
    }
    const along = runDot(u, 0, p, 0, i) / (2 * half);
    for (let j = 0; j < i; j++) {
      const row = j * order;
      const uj = u[j];
      const qj = (p[j] - along * uj) / half;
      p[j] = qj;
      for (let k = 0; k <= j; k++) a[row + k] -= uj * p[k] + qj * u[k];
    }
  }
  for (let i = 0; i < order; i++) if (Math.abs(beside[i]) <= Number.EPSILON / 4) beside[i] = 0;
  return { scale, diagonal, beside, reflections: a };
}

/** Q′. Taken from the smallest reflection up, each touches only a leading block. */
function formBasis(reflections: Float64Array, order: number): Float64Array {
  const basis = diagonalMatrix(new Float64Array(order).fill(1));
  for (let i = 1; i < order; i++) {
    const half = reflections[i * order + i];
    for (let j = 0; j < i && half > 0; j++) {
      const along = runDot(basis, j * order, reflections, i * order, i) / half;
      for (let k = 0; k < i; k++) basis[j * order + k] -= along * reflections[i * order + k];
    }
  }
  return basis;
}

/**
 * The falling eigenvalues of a symmetric matrix, read from its lower triangle. Each is good to a few units in the last
 * place of the largest.
 *
 * @example
 * symmetricEigenvalues(Float64Array.of(2, 1, 1, 2)); // => [3, 1]
 */
export function symmetricEigenvalues(matrix: Float64Array): Float64Array {
  const { scale, diagonal, beside } = tridiagonalise(matrix, orderOf(matrix));
  return tridiagonalEigenvalues(diagonal, beside)
    .map((x) => x * scale)
    .sort()
    .reverse();
}

/**
 * The eigenvalues and eigenvectors of a symmetric matrix, read from its lower triangle.
 *
 * @example
 * symmetricEigen(Float64Array.of(2, 1, 1, 2)).values; // => [3, 1]
 */
export function symmetricEigen(matrix: Float64Array): Eigensystem {
  const order = orderOf(matrix);
  const { scale, diagonal, beside, reflections } = tridiagonalise(matrix, order);
  const basis = formBasis(reflections, order);
  tridiagonalEigenvalues(diagonal, beside, basis);
  const falling = Array.from(diagonal.keys()).sort((i, j) => diagonal[j] - diagonal[i]);
  const [values, vectors] = [new Float64Array(order), new Float64Array(matrix.length)];
  falling.forEach((source, i) => {
    values[i] = scale * diagonal[source];
    for (let j = 0; j < order; j++) vectors[i * order + j] = basis[source * order + j];
  });
  return { values, vectors };
}

/**
 * The Moore–Penrose inverse of a symmetric matrix, and its rank. An eigenvalue counts as 0 if its size is no more
 * than `tolerance` times the largest, so bring the variables to like scales first.
 *
 * @example
 * pseudoInverse(Float64Array.of(1, 1, 1, 1)).inverse; // => [0.25, 0.25, 0.25, 0.25]
 */
export function pseudoInverse(
  matrix: Float64Array,
  tolerance: number = 1e-10,
): { inverse: Float64Array; rank: number } {
  const { values, vectors } = symmetricEigen(matrix);
  const least = tolerance * Math.max(values[0], -values[values.length - 1]);
  const reciprocals = values.map((value) => (Math.abs(value) > least ? 1 / value : 0));
  return { inverse: crossProduct(vectors, values.length, reciprocals), rank: reciprocals.filter(Boolean).length };
}
