// The large dense cases of products and of Cholesky's method, by SIMD. Each declines, with `null` or `false`, where
// plain code is as fast or SIMD is not to be had. Tiles overhang a matrix's edge; what they compute there is not read.
import { tilesSimd } from "../compiled/tiles.js";

/** The multiplications that repay the copying, and the least order at which a triangular matrix does. */
const LEAST_WORK = 2000;
const LEAST_ORDER = 24;
/** Terms of a sum that are taken at a time, so that they stay in the cache. */
const RUN = 64;

const padded = (length: number): number => (length + 3) & ~3;

/** The share of entries that are not 0, from some hundreds spread by the golden ratio, which no period of a design fits. */
function density(matrix: Float64Array): number {
  const count = Math.min(256, matrix.length >> 2);
  let filled = 0;
  for (let i = 0; i < count; i++) {
    const place = i * 0.6180339887498949;
    if (matrix[Math.floor((place - Math.floor(place)) * matrix.length)] !== 0) filled++;
  }
  return filled / count;
}

function copyRows(heap: Float64Array, at: number, stride: number, target: Float64Array, columns: number): void {
  for (let to = 0; to < target.length; at += stride, to += columns) {
    if (columns > 64) target.set(heap.subarray(at, at + columns), to);
    else for (let j = 0; j < columns; j++) target[to + j] = heap[at + j];
  }
}

/** Writes A B to `result`. */
export function tiledProduct(a: Float64Array, b: Float64Array, inner: number, result: Float64Array): boolean {
  const rows = a.length / inner;
  const columns = b.length / inner;
  if (!(rows >= 4 && inner >= 4 && columns >= 3 && a.length * columns >= LEAST_WORK && density(a) > 0.2)) return false;
  const width = padded(columns);
  const height = Math.min(RUN, padded(rows));
  const left = b.length + 4;
  const product = left + height * inner;
  const simd = tilesSimd(product + height * width);
  if (!simd) return false;
  const { heap, functions } = simd;
  heap.set(b);
  for (let first = 0; first < rows; first += height) {
    const count = Math.min(height, rows - first);
    heap.set(a.subarray(first * inner, (first + count) * inner), left);
    heap.fill(0, product, product + height * width);
    for (let k = 0; k < inner; k += RUN) {
      const terms = Math.min(RUN, inner - k);
      for (let i = 0; i < count; i += 4) {
        const strip = product + i * width;
        functions.addStrip(strip, width, left + i * inner + k, inner, 1, k * columns, columns, terms, columns);
      }
    }
    copyRows(heap, product, width, result.subarray(first * columns, (first + count) * columns), columns);
  }
  return true;
}

/** Writes the lower triangle of X′ diag(weights) X to `result`. */
export function tiledCrossProduct(
  x: Float64Array,
  columns: number,
  weights: ArrayLike<number> | undefined,
  result: Float64Array,
): boolean {
  const rows = x.length / columns;
  if (!(rows >= 4 && columns >= 2 && x.length * columns >= LEAST_WORK && density(x) > 0.06)) return false;
  const width = padded(columns);
  const height = Math.min(rows, Math.max(RUN, Math.floor(2048 / columns)));
  const plain = width * width;
  const weighted = weights ? plain + height * columns + 4 : plain;
  const factors = weighted + height * columns + 4;
  const simd = tilesSimd(factors + height);
  if (!simd) return false;
  const { heap, functions } = simd;
  heap.fill(0, 0, plain);
  for (let first = 0; first < rows; first += height) {
    const count = Math.min(height, rows - first);
    heap.set(x.subarray(first * columns, (first + count) * columns), plain);
    if (weights) {
      for (let i = 0; i < count; i++) heap[factors + i] = weights[first + i];
      functions.weighRows(weighted, plain, factors, count, columns);
    }
    for (let i = 0; i < columns; i += 4) {
      functions.addStrip(i * width, width, weighted + i, 1, columns, plain, columns, count, i + 4);
    }
  }
  copyRows(heap, 0, width, result, columns);
  return true;
}

/** The heap with a square matrix at 0, extended by the identity to `size`; then room for a panel and for four rows. */
function openSquare(matrix: Float64Array, order: number): ReturnType<typeof tilesSimd> {
  const size = padded(order);
  const simd = order < LEAST_ORDER ? null : tilesSimd(size * (size + 8));
  if (!simd) return null;
  const { heap } = simd;
  heap.set(matrix);
  for (let i = order - 1; i > 0 && size > order; i--) heap.copyWithin(i * size, i * order, i * order + i + 1);
  heap.fill(0, order * size, size * size);
  for (let i = order; i < size; i++) heap[i * size + i] = 1;
  return simd;
}

/** Writes the Cholesky factor, and tells whether there is one. */
export function tiledCholesky(
  matrix: Float64Array,
  order: number,
  tolerance: number,
  factor: Float64Array,
): boolean | null {
  const simd = openSquare(matrix, order);
  if (!simd) return null;
  const size = padded(order);
  for (let first = 0; first < size; first += 4) {
    if (!simd.functions.factorRows(size, first, size * size, tolerance)) return false;
  }
  copyRows(simd.heap, 0, size, factor, order);
  for (let i = 0; i < order; i++) factor.fill(0, i * order + i + 1, (i + 1) * order);
  return true;
}

/** Writes L⁻¹b for each vector b, or L′⁻¹L⁻¹b if `isWhole`. */
export function tiledSolve(
  factor: Float64Array,
  order: number,
  vectors: Float64Array,
  solution: Float64Array,
  isWhole: boolean,
): boolean {
  const simd = vectors.length < 4 * order ? null : openSquare(factor, order);
  if (!simd) return false;
  const { heap, functions } = simd;
  const size = padded(order);
  const panel = size * size;
  const rows = panel + 4 * size;
  for (let from = 0; from < vectors.length; from += 4 * order) {
    const length = Math.min(4 * order, vectors.length - from);
    heap.set(vectors.subarray(from, from + length), rows);
    heap.fill(0, panel + 4 * order, rows);
    functions.toPanel(panel, rows, order, order);
    functions.substitute(panel, 4, 0, size, 1, size);
    if (isWhole) functions.substitute(rows - 4, -4, panel - 1, -1, -size, size);
    functions.fromPanel(panel, rows, order, order);
    solution.set(heap.subarray(rows, rows + length), from);
  }
  return true;
}

/** Writes the lower triangle of (L L′)⁻¹, four columns at a time. Above their diagonal nothing need be solved. */
export function tiledInverse(factor: Float64Array, order: number, inverse: Float64Array): boolean {
  const simd = openSquare(factor, order);
  if (!simd) return false;
  const { heap, functions } = simd;
  const size = padded(order);
  const panel = size * size;
  for (let first = 0; first < order; first += 4) {
    const count = size - first;
    heap.fill(0, panel, panel + 4 * count);
    for (let v = 0; v < 4; v++) heap[panel + 5 * v] = 1;
    functions.substitute(panel, 4, first * size + first, size, 1, count);
    functions.substitute(panel + 4 * count - 4, -4, panel - 1, -1, -size, count);
    for (let i = first; i < order; i++) {
      for (let v = 0; v < 4 && first + v <= i; v++) inverse[i * order + first + v] = heap[panel + 4 * (i - first) + v];
    }
  }
  return true;
}
