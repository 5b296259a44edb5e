// The E-step on complete rows, a batch at a time. The heap starts with the batch's work space, in runs of `BATCH`.
import { expAbove, logNormal } from "../../core/assembly/shared/elementary";
import {
  add,
  addProduct,
  div,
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

const BATCH = 128;
const WEIGHTS = 0;
const TOPS = BATCH;
const TOTALS = 2 * BATCH;
const WEIGHTED = 3 * BATCH;
/** One run for each coordinate; then, for each class, its shares and a run of residuals for each coordinate. */
const COLUMNS = 4 * BATCH;

function sharesOf(k: i32, d: i32): i32 {
  return COLUMNS + (d + k * (d + 1)) * BATCH;
}

/** Lays rows out by column, and pads them to `length` with weightless copies of the last. */
export function loadBatch(values: i32, weights: i32, count: i32, length: i32, d: i32): void {
  for (let i = 0; i < length; i++) {
    const row = min(i, count - 1);
    set(WEIGHTS + i, i < count ? get(weights + i) : 0);
    for (let a = 0; a < d; a++) set(COLUMNS + a * BATCH + i, get(values + row * d + a));
  }
}

/** Writes a component's residuals and its log terms, peak − |U(x − μ)|²/2, eight rows at a time. */
export function score(shares: i32, mean: i32, whitener: i32, peak: f64, length: i32, d: i32, isDiagonal: bool): void {
  const top = twice(peak);
  for (let i = 0; i < length; i += 8) {
    let q0 = twice(0);
    let q1 = q0;
    let q2 = q0;
    let q3 = q0;
    for (let a = 0; a < d; a++) {
      const column = (COLUMNS + a * BATCH + i) << 3;
      const own = (shares + (a + 1) * BATCH + i) << 3;
      const centre = getTwice(mean + a);
      let u0 = sub(v128.load(column, HEAP), centre);
      let u1 = sub(v128.load(column, HEAP + 16), centre);
      let u2 = sub(v128.load(column, HEAP + 32), centre);
      let u3 = sub(v128.load(column, HEAP + 48), centre);
      v128.store(own, u0, HEAP);
      v128.store(own, u1, HEAP + 16);
      v128.store(own, u2, HEAP + 32);
      v128.store(own, u3, HEAP + 48);
      let entry = getTwice(whitener + a * d + a);
      u0 = mul(u0, entry);
      u1 = mul(u1, entry);
      u2 = mul(u2, entry);
      u3 = mul(u3, entry);
      for (let b = isDiagonal ? a : 0; b < a; b++) {
        const other = (shares + (b + 1) * BATCH + i) << 3;
        entry = getTwice(whitener + a * d + b);
        u0 = addProduct(u0, entry, v128.load(other, HEAP));
        u1 = addProduct(u1, entry, v128.load(other, HEAP + 16));
        u2 = addProduct(u2, entry, v128.load(other, HEAP + 32));
        u3 = addProduct(u3, entry, v128.load(other, HEAP + 48));
      }
      q0 = addProduct(q0, u0, u0);
      q1 = addProduct(q1, u1, u1);
      q2 = addProduct(q2, u2, u2);
      q3 = addProduct(q3, u3, u3);
    }
    const half = twice(-0.5);
    setPair(shares + i, addProduct(top, half, q0));
    setPair(shares + i + 2, addProduct(top, half, q1));
    setPair(shares + i + 4, addProduct(top, half, q2));
    setPair(shares + i + 6, addProduct(top, half, q3));
  }
}

/** Turns log terms into their ratios to each row's greatest, and leaves weight / Σ ratios in `TOTALS`. */
export function normalise(sums: i32, classCount: i32, length: i32, d: i32, least: f64): void {
  const floor = twice(least);
  const first = sharesOf(0, d);
  const end = sharesOf(classCount, d);
  const stride = (d + 1) * BATCH;
  for (let i = 0; i < length; i += 4) {
    let left = getPair(first + i);
    let right = getPair(first + i + 2);
    for (let at = first + stride + i; at < end; at += stride) {
      left = f64x2.pmax(left, getPair(at));
      right = f64x2.pmax(right, getPair(at + 2));
    }
    setPair(TOPS + i, left);
    setPair(TOPS + i + 2, right);
    setPair(TOTALS + i, twice(0));
    setPair(TOTALS + i + 2, twice(0));
  }
  for (let at = first; at < end; at += stride) {
    for (let i = 0; i < length; i += 2) {
      const term = inline.always(expAbove(sub(getPair(at + i), getPair(TOPS + i)), floor));
      setPair(at + i, term);
      setPair(TOTALS + i, add(getPair(TOTALS + i), term));
    }
  }
  let leading = twice(0);
  let doubt = twice(0);
  for (let i = 0; i < length; i += 2) {
    const weight = getPair(WEIGHTS + i);
    const total = getPair(TOTALS + i);
    leading = addProduct(leading, weight, getPair(TOPS + i));
    doubt = addProduct(doubt, weight, inline.always(logNormal(total)));
    setPair(TOTALS + i, div(weight, total));
  }
  addTo(sums, leading);
  addTo(sums + 1, doubt);
}

function addTo(index: i32, pair: v128): void {
  set(index, get(index) + sumLanes(pair));
}

/** Adds the batch to a class's size and, in `d` dimensions, to its first moments and the lower half of its second. */
export function accumulate(
  shares: i32,
  size: i32,
  firsts: i32,
  seconds: i32,
  length: i32,
  d: i32,
  isDiagonal: bool,
): void {
  let s0 = twice(0);
  let s1 = s0;
  for (let i = 0; i < length; i += 4) {
    const left = mul(getPair(shares + i), getPair(TOTALS + i));
    const right = mul(getPair(shares + i + 2), getPair(TOTALS + i + 2));
    setPair(shares + i, left);
    setPair(shares + i + 2, right);
    s0 = add(s0, left);
    s1 = add(s1, right);
  }
  inline.always(addTo(size, add(s0, s1)));
  const bytes = length << 3;
  for (let a = 0; a < d; a++) {
    const own = (shares + (a + 1) * BATCH) << 3;
    s0 = s1 = twice(0);
    let s2 = s0;
    let s3 = s0;
    for (let i = 0; i < bytes; i += 32) {
      const r0 = v128.load(own + i, HEAP);
      const r1 = v128.load(own + i, HEAP + 16);
      const t0 = mul(r0, v128.load((shares << 3) + i, HEAP));
      const t1 = mul(r1, v128.load((shares << 3) + i, HEAP + 16));
      v128.store(i, t0, HEAP + 8 * WEIGHTED);
      v128.store(i, t1, HEAP + 8 * WEIGHTED + 16);
      s0 = add(s0, t0);
      s1 = add(s1, t1);
      s2 = addProduct(s2, t0, r0);
      s3 = addProduct(s3, t1, r1);
    }
    inline.always(addTo(firsts + a, add(s0, s1)));
    inline.always(addTo(seconds + a * d + a, add(s2, s3)));
    for (let b = isDiagonal ? a : 0; b < a; b++) {
      const other = (shares + (b + 1) * BATCH) << 3;
      s0 = s1 = s2 = s3 = twice(0);
      for (let i = 0; i < bytes; i += 64) {
        s0 = addProduct(s0, v128.load(i, HEAP + 8 * WEIGHTED), v128.load(other + i, HEAP));
        s1 = addProduct(s1, v128.load(i, HEAP + 8 * WEIGHTED + 16), v128.load(other + i, HEAP + 16));
        s2 = addProduct(s2, v128.load(i, HEAP + 8 * WEIGHTED + 32), v128.load(other + i, HEAP + 32));
        s3 = addProduct(s3, v128.load(i, HEAP + 8 * WEIGHTED + 48), v128.load(other + i, HEAP + 48));
      }
      inline.always(addTo(seconds + a * d + b, add(add(s0, s1), add(s2, s3))));
    }
  }
}

/** The doubles that the work space takes. */
export function workLength(classCount: i32, d: i32): i32 {
  return sharesOf(classCount, d);
}

/**
 * Adds rows to the sums. `parameters` holds each class's log peak, then the means, then the whiteners; `sums` holds
 * Σ log max π φ, the rest of the log likelihood, the sizes, the first moments and the second. A class past the
 * components is noise. A term under e^`least` of its row's greatest counts as 0.
 */
export function addRows(
  values: i32,
  weights: i32,
  rows: i32,
  d: i32,
  parameters: i32,
  sums: i32,
  componentCount: i32,
  classCount: i32,
  isDiagonal: bool,
  least: f64,
): void {
  const means = parameters + classCount;
  const whiteners = means + componentCount * d;
  const firsts = sums + 2 + classCount;
  const seconds = firsts + componentCount * d;
  for (let from = 0; from < rows; from += BATCH) {
    const count = min(BATCH, rows - from);
    const length = (count + 7) & ~7;
    loadBatch(values + from * d, weights + from, count, length, d);
    for (let k = 0; k < classCount; k++) {
      const axes = k < componentCount ? d : 0;
      score(sharesOf(k, d), means + k * d, whiteners + k * d * d, get(parameters + k), length, axes, isDiagonal);
    }
    normalise(sums, classCount, length, d, least);
    for (let k = 0; k < classCount; k++) {
      const axes = k < componentCount ? d : 0;
      accumulate(sharesOf(k, d), sums + 2 + k, firsts + k * d, seconds + k * d * d, length, axes, isDiagonal);
    }
  }
}
