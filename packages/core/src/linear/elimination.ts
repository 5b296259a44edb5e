import { orderOf } from "./matrix.js";

/**
 * A⁻¹B for any square A, by Gaussian elimination with partial pivoting; B is a vector or a matrix. It is `null` if a
 * pivot is exactly 0: a matrix that is only near singular is not noticed.
 *
 * @example
 * solveLinear(Float64Array.of(0, 2, 1, 0), Float64Array.of(4, 3)); // => [3, 2]
 */
export function solveLinear(a: Float64Array, b: Float64Array): Float64Array | null {
  if (b.length === 0) return new Float64Array(0);
  const order = orderOf(a);
  const width = b.length / order;
  const [upper, solution] = [a.slice(), b.slice()];
  for (let j = 0; j < order; j++) {
    let best = j;
    for (let i = j + 1; i < order; i++) {
      if (Math.abs(upper[i * order + j]) > Math.abs(upper[best * order + j])) best = i;
    }
    if (upper[best * order + j] === 0) return null;
    swapRows(upper, order, j, best);
    swapRows(solution, width, j, best);
    for (let i = j + 1; i < order; i++) {
      const multiple = upper[i * order + j] / upper[j * order + j];
      subtractRow(upper, order, i, j, multiple, j + 1);
      subtractRow(solution, width, i, j, multiple, 0);
    }
  }
  for (let j = order - 1; j >= 0; j--) {
    for (let k = 0; k < width; k++) solution[j * width + k] /= upper[j * order + j];
    for (let i = 0; i < j; i++) subtractRow(solution, width, i, j, upper[i * order + j], 0);
  }
  return solution;
}

function swapRows(matrix: Float64Array, width: number, i: number, j: number): void {
  for (let k = 0; k < width; k++) {
    const entry = matrix[i * width + k];
    matrix[i * width + k] = matrix[j * width + k];
    matrix[j * width + k] = entry;
  }
}

function subtractRow(matrix: Float64Array, width: number, i: number, j: number, multiple: number, from: number): void {
  if (multiple === 0) return;
  const gap = (j - i) * width;
  for (let at = i * width + from, end = (i + 1) * width; at < end; at++) matrix[at] -= multiple * matrix[at + gap];
}
