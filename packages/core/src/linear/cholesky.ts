import { orderOf } from "./matrix.js";
import { mirrorLower, runDot } from "./products.js";
import { tiledCholesky, tiledInverse, tiledSolve } from "./tiled.js";

/** Fills row i of the factor left of its diagonal, and returns the squared pivot. Columns with pivot 0 are passed over. */
function eliminate(matrix: Float64Array, factor: Float64Array, order: number, i: number): number {
  const row = i * order;
  for (let j = 0; j < i; j++) {
    const pivot = factor[j * order + j];
    factor[row + j] = pivot === 0 ? 0 : (matrix[row + j] - runDot(factor, row, factor, j * order, j)) / pivot;
  }
  return matrix[row + i] - runDot(factor, row, factor, row, i);
}

/**
 * The lower triangular L with L L′ = A, read from the lower triangle of A. It is `null` unless A is positive definite,
 * with each squared pivot above `tolerance` times its diagonal entry: a test that units of measure do not change.
 * `factor` receives the result, and may be A itself.
 *
 * @example
 * cholesky(Float64Array.of(4, 2, 2, 10)); // => [2, 0, 1, 3]
 */
export function cholesky(
  matrix: Float64Array,
  tolerance: number = 1e-13,
  factor: Float64Array = new Float64Array(matrix.length),
): Float64Array | null {
  const order = orderOf(matrix);
  const isDefinite = tiledCholesky(matrix, order, tolerance, factor);
  if (isDefinite !== null) return isDefinite ? factor : null;
  for (let i = 0; i < order; i++) {
    const row = i * order;
    const square = eliminate(matrix, factor, order, i);
    if (!(square > tolerance * matrix[row + i] && square > 0)) return null;
    factor[row + i] = Math.sqrt(square);
    for (let j = i + 1; j < order; j++) factor[row + j] = 0;
  }
  return factor;
}

/**
 * The columns of X that earlier columns explain, found from X′X: those with less than `tolerance` of their sum of
 * squares left. Centre a column first if its mean is over 10,000 times its spread.
 *
 * @example
 * aliasedColumns(crossProduct(Float64Array.of(1, 2, 0, 1, 2, 1), 3)); // => [1]
 */
export function aliasedColumns(crossProducts: Float64Array, tolerance: number = 1e-10): number[] {
  const order = orderOf(crossProducts);
  const factor = new Float64Array(crossProducts.length);
  const aliased: number[] = [];
  for (let i = 0; i < order; i++) {
    const square = eliminate(crossProducts, factor, order, i);
    if (square > tolerance * crossProducts[i * order + i]) factor[i * order + i] = Math.sqrt(square);
    else aliased.push(i);
  }
  return aliased;
}

/**
 * L⁻¹b for a lower triangular L. Several vectors b may be laid end to end. `solution` receives the result, and may be
 * b itself.
 *
 * @example
 * solveLower(Float64Array.of(2, 0, 1, 3), Float64Array.of(2, 7)); // => [1, 2]
 */
export function solveLower(
  factor: Float64Array,
  vectors: Float64Array,
  solution: Float64Array = new Float64Array(vectors.length),
): Float64Array {
  const order = orderOf(factor);
  if (tiledSolve(factor, order, vectors, solution, false)) return solution;
  for (let start = 0; start < vectors.length; start += order) {
    for (let i = 0; i < order; i++) {
      solution[start + i] =
        (vectors[start + i] - runDot(factor, i * order, solution, start, i)) / factor[i * order + i];
    }
  }
  return solution;
}

/**
 * A⁻¹b from the Cholesky factor of A. Several vectors b may be laid end to end: given the rows of B, it returns
 * B A⁻¹. `solution` receives the result, and may be b itself.
 *
 * @example
 * choleskySolve(cholesky(Float64Array.of(4, 2, 2, 10)), Float64Array.of(8, 22)); // => [1, 2]
 */
export function choleskySolve(
  factor: Float64Array,
  vectors: Float64Array,
  solution: Float64Array = new Float64Array(vectors.length),
): Float64Array {
  const order = orderOf(factor);
  if (tiledSolve(factor, order, vectors, solution, true)) return solution;
  solveLower(factor, vectors, solution);
  for (let start = 0; start < vectors.length; start += order) {
    for (let i = order - 1; i >= 0; i--) {
      const value = solution[start + i] / factor[i * order + i];
      solution[start + i] = value;
      for (let j = 0; j < i; j++) solution[start + j] -= value * factor[i * order + j];
    }
  }
  return solution;
}

/**
 * A⁻¹ from the Cholesky factor of A.
 *
 * @example
 * choleskyInverse(cholesky(Float64Array.of(2, 1, 1, 1))); // => [1, -1, -1, 2]
 */
export function choleskyInverse(factor: Float64Array): Float64Array {
  const order = orderOf(factor);
  const inverse = new Float64Array(factor.length);
  if (tiledInverse(factor, order, inverse)) return mirrorLower(inverse);
  // Row i of `upper` is column i of L⁻¹, and starts at the diagonal.
  const upper = new Float64Array(factor.length);
  for (let i = 0; i < order; i++) {
    const start = i * order + i;
    upper[start] = 1 / factor[start];
    for (let j = i + 1; j < order; j++) {
      upper[i * order + j] = -runDot(factor, j * order + i, upper, start, j - i) / factor[j * order + j];
    }
    for (let j = 0; j <= i; j++) inverse[i * order + j] = runDot(upper, start, upper, j * order + i, order - i);
  }
  return mirrorLower(inverse);
}

/**
 * log det A from the Cholesky factor of A.
 *
 * @example
 * choleskyLogDeterminant(cholesky(Float64Array.of(4, 2, 2, 10))); // => Math.log(36)
 */
export function choleskyLogDeterminant(factor: Float64Array): number {
  const order = orderOf(factor);
  let total = 0;
  for (let i = 0; i < order; i++) total += Math.log(factor[i * order + i]);
  return 2 * total;
}
