import { zeros } from "./pool.js";

// A search factors some 100,000 matrices of order 2 to 10. These kernels work in place on blocks of one flat array,
// since a matrix library would spend most of that time on allocation.

/** Replaces the lower triangle of the block at `at` by its Cholesky factor. False unless it is safely positive definite. */
export function factorBlock(a: Float64Array, at: number, d: number): boolean {
  for (let i = 0; i < d; i++) {
    const row = at + i * d;
    for (let j = 0; j <= i; j++) {
      const other = at + j * d;
      let rest = a[row + j];
      for (let k = 0; k < j; k++) rest -= a[row + k] * a[other + k];
      if (j < i) a[row + j] = rest / a[other + j];
      else if (rest > 0 && rest > 1e-13 * a[row + i]) a[row + i] = Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/** The log of a product of `count` entries that lie `stride` apart, with one logarithm unless it nears the range's end. */
export function logProduct(a: Float64Array, at: number, stride: number, count: number): number {
  let total = 0;
  let product = 1;
  for (let i = 0; i < count; i++) {
    const entry = a[at + i * stride];
    if (product * entry > 1e-250 && product * entry < 1e250) product *= entry;
    else total += Math.log(entry);
  }
  return total + Math.log(product);
}

/** Replaces a covariance by the inverse of its lower factor. Returns its log determinant, or NaN if it is singular. */
export function whitenBlock(a: Float64Array, at: number, d: number): number {
  if (!factorBlock(a, at, d)) return Number.NaN;
  const logDeterminant = 2 * logProduct(a, at, d + 1, d);
  for (let i = 0; i < d; i++) {
    const row = at + i * d;
    const pivot = a[row + i];
    for (let j = 0; j < i; j++) {
      let total = 0;
      for (let k = j; k < i; k++) total += a[row + k] * a[at + k * d + j];
      a[row + j] = -total / pivot;
    }
    a[row + i] = 1 / pivot;
    for (let j = i + 1; j < d; j++) a[row + j] = 0;
  }
  return logDeterminant;
}

/** `whitenBlock` for a diagonal covariance. */
export function whitenDiagonal(a: Float64Array, at: number, d: number): number {
  const logDeterminant = logProduct(a, at, d + 1, d);
  for (let i = at; i < at + d * d; i += d + 1) a[i] = 1 / Math.sqrt(a[i]);
  return Number.isFinite(logDeterminant) ? logDeterminant : Number.NaN;
}

/** Writes U′U, the inverse of the covariance whose whitener U is at `at`. */
export function writePrecision(whiteners: Float64Array, at: number, d: number, precision: Float64Array): void {
  for (let a = 0; a < d; a++) {
    for (let b = 0; b <= a; b++) {
      let total = 0;
      for (let k = a; k < d; k++) total += whiteners[at + k * d + a] * whiteners[at + k * d + b];
      precision[a * d + b] = total;
      precision[b * d + a] = total;
    }
  }
}

/** Whether, for every block Σ, all eigenvalues of R⁻¹Σ pass `least`: that is, Σ − least·R is positive definite. */
export function allExceed(blocks: Float64Array, reference: Float64Array, least: number, d: number): boolean {
  const work = zeros(d * d);
  for (let at = 0; at < blocks.length; at += work.length) {
    for (let i = 0; i < work.length; i++) work[i] = blocks[at + i] - least * reference[i];
    if (!factorBlock(work, 0, d)) return false;
  }
  return true;
}

/** Σ_k factor(k) × block k. */
export function sumBlocks(blocks: Float64Array, size: number, factor: (k: number) => number): Float64Array {
  const total = zeros(size);
  for (let k = 0; k * size < blocks.length; k++) {
    const multiple = factor(k);
    for (let i = 0; i < size; i++) total[i] += multiple * blocks[k * size + i];
  }
  return total;
}

/** The diagonals of all blocks, one after another. */
export function diagonalsOf(blocks: Float64Array, d: number): Float64Array {
  const diagonals = zeros(blocks.length / d);
  for (let row = 0; row < diagonals.length; row += d) {
    for (let a = 0; a < d; a++) diagonals[row + a] = blocks[(row + a) * d + a];
  }
  return diagonals;
}

/** The reverse of `diagonalsOf`. */
export function fromDiagonals(diagonals: Float64Array, d: number): Float64Array {
  const blocks = zeros(diagonals.length * d);
  for (let row = 0; row < diagonals.length; row += d) {
    for (let a = 0; a < d; a++) blocks[(row + a) * d + a] = diagonals[row + a];
  }
  return blocks;
}

/** `count` identity matrices. */
export function identities(count: number, d: number): Float64Array {
  return fromDiagonals(zeros(count * d).fill(1), d);
}

/** D′W_kD for each block. `axes` holds one D for all or one for each, with the axes as its rows. */
export function inAxes(blocks: Float64Array, axes: Float64Array, d: number): Float64Array {
  const turned = zeros(blocks.length);
  const image = zeros(d);
  for (let at = 0; at < blocks.length; at += d * d) {
    const from = at % axes.length;
    for (let a = 0; a < d; a++) {
      for (let i = 0; i < d; i++) {
        let total = 0;
        for (let j = 0; j < d; j++) total += blocks[at + i * d + j] * axes[from + a * d + j];
        image[i] = total;
      }
      for (let b = 0; b <= a; b++) {
        let total = 0;
        for (let i = 0; i < d; i++) total += image[i] * axes[from + b * d + i];
        turned[at + a * d + b] = total;
        turned[at + b * d + a] = total;
      }
    }
  }
  return turned;
}

/** D diag(v_k) D′ for each run of d variances. */
export function fromAxes(variances: Float64Array, axes: Float64Array, d: number): Float64Array {
  const blocks = zeros(variances.length * d);
  for (let k = 0, at = 0; at < blocks.length; k++, at += d * d) {
    const from = at % axes.length;
    for (let i = 0; i < d; i++) {
      for (let j = 0; j <= i; j++) {
        let total = 0;
        for (let a = 0; a < d; a++) total += variances[k * d + a] * axes[from + a * d + i] * axes[from + a * d + j];
        blocks[at + i * d + j] = total;
        blocks[at + j * d + i] = total;
      }
    }
  }
  return blocks;
}

/** Turns `count` pairs of entries, which start at `first` and `second` and lie `stride` apart, in their plane. */
export function turn(
  a: Float64Array,
  first: number,
  second: number,
  stride: number,
  count: number,
  cos: number,
  sin: number,
): void {
  for (let i = 0; i < count * stride; i += stride) {
    const x = a[first + i];
    const y = a[second + i];
    a[first + i] = cos * x + sin * y;
    a[second + i] = cos * y - sin * x;
  }
}

/** The cosine and sine of half the angle of (x, y), with no trigonometry. */
export function halfAngle(x: number, y: number): { cos: number; sin: number } {
  const largest = Math.max(Math.abs(x), Math.abs(y));
  const u = largest === 0 ? 1 : x / largest;
  const v = largest === 0 ? 0 : y / largest;
  const radius = Math.sqrt(u * u + v * v);
  // Of the two bisectors (radius + u, v) and (v, radius − u), one is free of cancellation.
  const along = u >= 0 ? radius + u : Math.abs(v);
  const across = u >= 0 ? v : v < 0 ? u - radius : radius - u;
  const inverse = 1 / Math.sqrt(along * along + across * across);
  return { cos: along * inverse, sin: across * inverse };
}

/** Turns axes a and b of a symmetric block. */
export function turnBlock(
  blocks: Float64Array,
  at: number,
  d: number,
  a: number,
  b: number,
  cos: number,
  sin: number,
): void {
  turn(blocks, at + a * d, at + b * d, 1, d, cos, sin);
  turn(blocks, at + a, at + b, d, d, cos, sin);
}

/**
 * The falling eigenvalues of each block by Jacobi's method, which keeps small ones accurate and gains from a good
 * guess. `axes` holds the guess, and is left holding the eigenvectors as rows.
 */
export function diagonalise(
  blocks: Float64Array,
  axes: Float64Array,
  d: number,
  tolerance: number = 1e-12,
): Float64Array {
  const least = (tolerance / 10) ** 2;
  const turned = inAxes(blocks, axes, d);
  for (let at = 0; at < turned.length; at += d * d) {
    for (let sweep = 0, moved = true; moved && sweep < 50; sweep++) {
      moved = false;
      for (let a = 0; a < d; a++) {
        for (let b = a + 1; b < d; b++) {
          const gap = turned[at + a * d + a] - turned[at + b * d + b];
          const cross = turned[at + a * d + b];
          if (gap >= 0 && cross * cross <= least * Math.abs(turned[at + a * d + a] * turned[at + b * d + b])) continue;
          const { cos, sin } = halfAngle(gap, 2 * cross);
          turnBlock(turned, at, d, a, b, cos, sin);
          turn(axes, at + a * d, at + b * d, 1, d, cos, sin);
          moved = true;
        }
      }
    }
  }
  return diagonalsOf(turned, d);
}
