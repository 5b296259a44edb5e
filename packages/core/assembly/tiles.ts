// Dense products and triangular solves, all made of one 4 × 4 tile that stays in registers.
// A panel is four vectors interleaved: entry k of vector v lies at 4k + v.
import { addProduct, div, get, getPair, getTwice, HEAP, mul, set, setPair, sub, twice } from "./shared/lanes";

function addRow(at: i32, sign: v128, left: v128, right: v128): void {
  setPair(at, addProduct(getPair(at), sign, left));
  setPair(at + 2, addProduct(getPair(at + 2), sign, right));
}

/** C[i, j] += sign Σ A[i, k] B[k, j] over k < count, for i, j < 4. `…Down` and `…Across` are a matrix's strides. */
export function addTile(
  c: i32,
  cDown: i32,
  a: i32,
  aDown: i32,
  aAcross: i32,
  b: i32,
  bDown: i32,
  count: i32,
  sign: f64,
): void {
  let left0 = twice(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  // Byte addresses spare the loop its shifts.
  const down = aDown << 3;
  for (let p = a << 3, q = b << 3; count > 0; count--, p += aAcross << 3, q += bDown << 3) {
    const left = v128.load(q, HEAP);
    const right = v128.load(q, HEAP + 16);
    let entry = v128.load64_splat(p, HEAP);
    left0 = addProduct(left0, entry, left);
    right0 = addProduct(right0, entry, right);
    entry = v128.load64_splat(p + down, HEAP);
    left1 = addProduct(left1, entry, left);
    right1 = addProduct(right1, entry, right);
    entry = v128.load64_splat(p + 2 * down, HEAP);
    left2 = addProduct(left2, entry, left);
    right2 = addProduct(right2, entry, right);
    entry = v128.load64_splat(p + 3 * down, HEAP);
    left3 = addProduct(left3, entry, left);
    right3 = addProduct(right3, entry, right);
  }
  inline.always(addRow(c, twice(sign), left0, right0));
  inline.always(addRow(c + cDown, twice(sign), left1, right1));
  inline.always(addRow(c + 2 * cDown, twice(sign), left2, right2));
  inline.always(addRow(c + 3 * cDown, twice(sign), left3, right3));
}

/** Adds four rows of A B to C, as far as `columns` rounded up to a multiple of 4. */
export function addStrip(
  c: i32,
  cDown: i32,
  a: i32,
  aDown: i32,
  aAcross: i32,
  b: i32,
  bDown: i32,
  count: i32,
  columns: i32,
): void {
  for (let j = 0; j < columns; j += 4) addTile(c + j, cDown, a, aDown, aAcross, b + j, bDown, count, 1);
}

/** Writes each row of X times its weight. It may write one entry past the end. */
export function weighRows(target: i32, x: i32, weights: i32, rows: i32, columns: i32): void {
  for (let i = 0; i < rows; i++) {
    const weight = getTwice(weights + i);
    for (let j = i * columns; j < (i + 1) * columns; j += 2) setPair(target + j, mul(weight, getPair(x + j)));
  }
}

/**
 * Solves L X = B in place for a panel whose entries are `step` apart, over `count` rows, a multiple of 4. With negative
 * strides, from the last entry, it solves L′X = B.
 */
export function substitute(panel: i32, step: i32, l: i32, down: i32, across: i32, count: i32): void {
  for (let first = 0; first < count; first += 4) {
    addTile(panel + first * step, step, l + first * down, down, across, panel, step, first, -1);
    for (let i = first; i < first + 4; i++) {
      let left = getPair(panel + i * step);
      let right = getPair(panel + i * step + 2);
      for (let k = first; k < i; k++) {
        const entry = getTwice(l + i * down + k * across);
        left = sub(left, mul(entry, getPair(panel + k * step)));
        right = sub(right, mul(entry, getPair(panel + k * step + 2)));
      }
      const pivot = getTwice(l + i * (down + across));
      setPair(panel + i * step, div(left, pivot));
      setPair(panel + i * step + 2, div(right, pivot));
    }
  }
}

/** Interleaves the first `count` entries of four rows. */
export function toPanel(panel: i32, rows: i32, down: i32, count: i32): void {
  for (let v = 0; v < 4; v++) for (let k = 0; k < count; k++) set(panel + 4 * k + v, get(rows + v * down + k));
}

/** The reverse of `toPanel`. */
export function fromPanel(panel: i32, rows: i32, down: i32, count: i32): void {
  for (let v = 0; v < 4; v++) for (let k = 0; k < count; k++) set(rows + v * down + k, get(panel + 4 * k + v));
}

/**
 * Turns four more rows of the matrix at 0, whose order is a multiple of 4, into rows of its Cholesky factor. It is
 * false if a squared pivot is not above `tolerance` times its diagonal entry.
 */
export function factorRows(order: i32, first: i32, panel: i32, tolerance: f64): bool {
  toPanel(panel, first * order, order, first + 4);
  substitute(panel, 4, 0, order, 1, first);
  addTile(panel + 4 * first, 4, panel, 1, 4, panel, 4, first, -1);
  for (let v = 0; v < 4; v++) {
    for (let j = first; j <= first + v; j++) {
      let rest = get(panel + 4 * j + v);
      for (let k = first; k < j; k++) rest -= get(panel + 4 * k + v) * get(panel + 4 * k + j - first);
      if (j < first + v) set(panel + 4 * j + v, rest / get(panel + 5 * j - first));
      else if (rest > tolerance * get(j * order + j) && rest > 0) set(panel + 4 * j + v, sqrt(rest));
      else return false;
    }
  }
  fromPanel(panel, first * order, order, first + 4);
  return true;
}
