// The plain products skip the zeros of design matrices; large dense ones go to SIMD.
import { orderOf, transpose } from "./matrix.js";
import { tiledCrossProduct, tiledProduct } from "./tiled.js";

/** Σ a[i + k] b[j + k] over k < length. Four sums run side by side, so that no addition waits for the last. */
export function runDot(a: Float64Array, i: number, b: Float64Array, j: number, length: number): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let k = 0;
  for (; k + 3 < length; k += 4) {
    s0 += a[i + k] * b[j + k];
    s1 += a[i + k + 1] * b[j + k + 1];
    s2 += a[i + k + 2] * b[j + k + 2];
    s3 += a[i + k + 3] * b[j + k + 3];
  }
  for (; k < length; k++) s0 += a[i + k] * b[j + k];
  return s0 + s1 + (s2 + s3);
}

/**
 * The inner product of two vectors.
 *
 * @example
 * dot(Float64Array.of(1, 2), Float64Array.of(3, 4)); // => 11
 */
export function dot(a: Float64Array, b: Float64Array): number {
  return runDot(a, 0, b, 0, a.length);
}

/**
 * A B, where A has `inner` columns and B as many rows. Either may be a vector, so X′y is `multiply(y, x, y.length)`.
 *
 * @example
 * multiply(Float64Array.of(1, 2, 3, 4), Float64Array.of(1, 1), 2); // => [3, 7]
 */
export function multiply(a: Float64Array, b: Float64Array, inner: number): Float64Array {
  const rows = inner && a.length / inner;
  const columns = inner && b.length / inner;
  const result = new Float64Array(rows * columns);
  if (columns === 1) {
    for (let i = 0; i < rows; i++) result[i] = runDot(a, i * inner, b, 0, inner);
    return result;
  }
  if (tiledProduct(a, b, inner, result)) return result;
  const used = new Int32Array(inner);
  for (let i = 0; i < rows; i++) {
    const row = i * inner;
    const target = i * columns;
    let count = 0;
    for (let k = 0; k < inner; k++) if (a[row + k] !== 0) used[count++] = k;
    let u = 0;
    for (; u + 3 < count; u += 4) {
      const a0 = a[row + used[u]];
      const a1 = a[row + used[u + 1]];
      const a2 = a[row + used[u + 2]];
      const a3 = a[row + used[u + 3]];
      const b0 = used[u] * columns;
      const b1 = used[u + 1] * columns;
      const b2 = used[u + 2] * columns;
      const b3 = used[u + 3] * columns;
      for (let j = 0; j < columns; j++) {
        result[target + j] += a0 * b[b0 + j] + a1 * b[b1 + j] + (a2 * b[b2 + j] + a3 * b[b3 + j]);
      }
    }
    for (; u < count; u++) {
      const factor = a[row + used[u]];
      const source = used[u] * columns;
      for (let j = 0; j < columns; j++) result[target + j] += factor * b[source + j];
    }
  }
  return result;
}

/**
 * X′ diag(weights) X for a matrix X with this many columns. The weights may have any sign, and are 1 if left out.
 *
 * @example
 * crossProduct(Float64Array.of(1, 2, 3, 4), 2, [1, 2]); // => [19, 26, 26, 36]
 */
export function crossProduct(x: Float64Array, columns: number, weights?: ArrayLike<number>): Float64Array {
  const rows = columns && x.length / columns;
  const result = new Float64Array(columns * columns);
  if (tiledCrossProduct(x, columns, weights, result)) return mirrorLower(result);
  const last = rows - 1;
  const weight = (i: number): number => (i > last ? 0 : weights ? weights[i] : 1);
  // Four rows at a time; past the end, the last row stands in with weight 0.
  for (let i = 0; i < rows; i += 4) {
    const r0 = i * columns;
    const r1 = Math.min(i + 1, last) * columns;
    const r2 = Math.min(i + 2, last) * columns;
    const r3 = Math.min(i + 3, last) * columns;
    const w0 = weight(i);
    const w1 = weight(i + 1);
    const w2 = weight(i + 2);
    const w3 = weight(i + 3);
    for (let j = 0; j < columns; j++) {
      const a0 = w0 * x[r0 + j];
      const a1 = w1 * x[r1 + j];
      const a2 = w2 * x[r2 + j];
      const a3 = w3 * x[r3 + j];
      if (a0 === 0 && a1 === 0 && a2 === 0 && a3 === 0) continue;
      const target = j * columns;
      for (let k = 0; k <= j; k++) {
        result[target + k] += a0 * x[r0 + k] + a1 * x[r1 + k] + (a2 * x[r2 + k] + a3 * x[r3 + k]);
      }
    }
  }
  return mirrorLower(result);
}

/**
 * B V B′ for a symmetric V: the covariance of B y, where V is that of y.
 *
 * @example
 * sandwich(Float64Array.of(1, -1), Float64Array.of(2, 1, 1, 3)); // => [3]
 */
export function sandwich(outer: Float64Array, middle: Float64Array): Float64Array {
  const inner = orderOf(middle);
  return mirrorLower(multiply(outer, transpose(multiply(outer, middle, inner), inner), inner));
}

/** Copies the lower triangle of a square matrix onto the upper, in place. */
export function mirrorLower(square: Float64Array): Float64Array {
  const order = orderOf(square);
  for (let i = 0; i < order; i++) {
    for (let j = 0; j < i; j++) square[j * order + i] = square[i * order + j];
  }
  return square;
}
