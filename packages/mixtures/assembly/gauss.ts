// Sums of normal curves: term by term, and on a lattice.
import { expAbove } from "../../core/assembly/shared/elementary";
import {
  add,
  addProduct,
  get,
  getPair,
  getTwice,
  HEAP,
  mul,
  set,
  setPair,
  sub,
  sumLanes,
  twice,
} from "../../core/assembly/shared/lanes";

/** Lays `count` rows out as columns that lie `stride` apart, each followed by a copy of its last entry. */
export function toColumns(columns: i32, stride: i32, rows: i32, count: i32, d: i32): void {
  for (let j = 0; j < d; j++) {
    for (let i = 0; i <= count; i++) set(columns + j * stride + i, get(rows + min(i, count - 1) * d + j));
  }
}

/** exp(factor |x − centre|²) for two points x, or 0 if the exponent is not above `floor`. */
function bells(points: i32, stride: i32, centre: i32, d: i32, factor: v128, floor: v128): v128 {
  let gap = sub(getPair(points), getTwice(centre));
  let square = mul(gap, gap);
  for (let j = 1; j < d; j++) {
    gap = sub(getPair(points + j * stride), getTwice(centre + j));
    square = addProduct(square, gap, gap);
  }
  return inline.always(expAbove(mul(factor, square), floor));
}

/** Adds one weighted curve to the sums at `count` points, which are laid out by column. */
export function addCurve(
  sums: i32,
  points: i32,
  stride: i32,
  count: i32,
  centre: i32,
  d: i32,
  weight: f64,
  rate: f64,
  limit: f64,
): void {
  const height = twice(weight);
  const factor = twice(-rate);
  const floor = twice(-limit);
  const past = get(sums + count);
  for (let i = 0; i < count; i += 2) {
    const terms = inline.always(bells(points + i, stride, centre, d, factor, floor));
    setPair(sums + i, addProduct(getPair(sums + i), height, terms));
  }
  set(sums + count, past);
}

/** The sum at one target of the standard curves on `count` weighted points, which are laid out by column. */
export function sumCurves(weights: i32, points: i32, stride: i32, count: i32, target: i32, d: i32, limit: f64): f64 {
  const factor = twice(-0.5);
  const floor = twice(-limit);
  const past = get(weights + count);
  set(weights + count, 0);
  let total = twice(0);
  for (let i = 0; i < count; i += 2) {
    total = addProduct(total, getPair(weights + i), inline.always(bells(points + i, stride, target, d, factor, floor)));
  }
  set(weights + count, past);
  return sumLanes(total);
}

// The lattice fills a box. The heap starts with a window of weights for each of three axes, the last contiguous in
// memory; then comes, for each axis, the box's first node and its side; then the nodes.
const WINDOW = 28;
const BOX = 3 * WINDOW;
const NODES = BOX + 6;
const STEP: f64 = 13.0 / 32;
/** exp(−2 STEP²). */
const RATIO_FALL: f64 = 0.7188675697091758;
/** e^(−30.5): a line of the window whose weight is less is skipped. */
const NEGLIGIBLE: f64 = 5.675685232632723e-14;

/** Fills the windows of a point with exp(−(node − z)²), and returns their first node, or −1 if they leave the box. */
export function placeWindows(point: i32, d: i32): i32 {
  let node = 0;
  for (let axis = 3 - d; axis < 3; axis++) {
    const z = get(point + axis - 3 + d);
    const below = floor(z / STEP);
    const first = below - 13 - get(BOX + 2 * axis);
    const side = get(BOX + 2 * axis + 1);
    if (!(first >= 0 && first + WINDOW <= side)) return -1;
    node = node * <i32>side + <i32>first;
    // From the two nodes around z outward, a weight is the one before it times a ratio that itself falls.
    const offset = below * STEP - z;
    const gaps = f64x2(offset, offset + STEP);
    const least = twice(-100);
    let weights = inline.always(expAbove(mul(gaps, f64x2.neg(gaps)), least));
    const away = f64x2(STEP - offset, 2 * STEP + offset);
    const near = f64x2(-offset, STEP + offset);
    let ratios = inline.always(expAbove(mul(twice(-STEP), add(near, away)), least));
    for (let k = 0; k < WINDOW / 2; k++) {
      v128.store64_lane((axis * WINDOW + 13 - k) << 3, weights, 0, HEAP);
      v128.store64_lane((axis * WINDOW + 14 + k) << 3, weights, 1, HEAP);
      weights = mul(weights, ratios);
      ratios = mul(ratios, twice(RATIO_FALL));
    }
  }
  return NODES + node;
}

/** Adds a weighted point's windows to the lattice, which must hold them. */
export function spread(point: i32, d: i32, weight: f64): void {
  const first = placeWindows(point, d);
  const line = <i32>get(BOX + 5);
  const plane = <i32>get(BOX + 3) * line;
  for (let a = 0; a < (d > 2 ? WINDOW : 1); a++) {
    for (let b = 0; b < (d > 1 ? WINDOW : 1); b++) {
      const across = (d > 2 ? get(a) : 1) * (d > 1 ? get(WINDOW + b) : 1);
      if (across < NEGLIGIBLE) continue;
      const scale = twice(weight * across);
      const nodes = (first + a * plane + b * line) << 3;
      for (let k = 0; k < 8 * WINDOW; k += 32) {
        const left = addProduct(v128.load(nodes + k, HEAP), scale, v128.load(k, HEAP + 16 * WINDOW));
        const right = addProduct(v128.load(nodes + k, HEAP + 16), scale, v128.load(k, HEAP + 16 * WINDOW + 16));
        v128.store(nodes + k, left, HEAP);
        v128.store(nodes + k, right, HEAP + 16);
      }
    }
  }
}

/** The lattice summed over a point's windows; 0 if they leave the box. */
export function gather(point: i32, d: i32): f64 {
  const first = placeWindows(point, d);
  if (first < 0) return 0;
  const line = <i32>get(BOX + 5);
  const plane = <i32>get(BOX + 3) * line;
  let total = twice(0);
  for (let a = 0; a < (d > 2 ? WINDOW : 1); a++) {
    for (let b = 0; b < (d > 1 ? WINDOW : 1); b++) {
      const across = (d > 2 ? get(a) : 1) * (d > 1 ? get(WINDOW + b) : 1);
      if (across < NEGLIGIBLE) continue;
      const nodes = (first + a * plane + b * line) << 3;
      let left = twice(0);
      let right = left;
      for (let k = 0; k < 8 * WINDOW; k += 32) {
        left = addProduct(left, v128.load(nodes + k, HEAP), v128.load(k, HEAP + 16 * WINDOW));
        right = addProduct(right, v128.load(nodes + k, HEAP + 16), v128.load(k, HEAP + 16 * WINDOW + 16));
      }
      total = addProduct(total, twice(across), add(left, right));
    }
  }
  return sumLanes(total);
}

export function spreadEach(points: i32, weights: i32, count: i32, d: i32): void {
  for (let i = 0; i < count; i++) spread(points + i * d, d, get(weights + i));
}

export function gatherEach(points: i32, sums: i32, count: i32, d: i32, factor: f64): void {
  for (let i = 0; i < count; i++) set(sums + i, factor * gather(points + i * d, d));
}
