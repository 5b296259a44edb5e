// Runs of p, q and p − q lie `stride` apart from the start of the heap, and the answers follow them. A cell that is not
// ordinary (see `isOrdinary`) gives 0, and makes the function return false.
import { exp, logNormal } from "../../core/assembly/shared/elementary";
import {
  add,
  addProduct,
  div,
  getPair,
  mul,
  set,
  setPair,
  sub,
  sumLanes,
  twice,
} from "../../core/assembly/shared/lanes";

const ORDINARY = memory.data<f64>([1e-100, 1e100]);
const ONE = memory.data<f64>([1]);
const THIRD = memory.data<f64>([1.0 / 3]);
const CUBIC = memory.data<f64>([0.6, 1.2, 1.8, 0.9]);
const NEAR = memory.data<f64>([1.0 / 1024]);
/** In w = v²: (artanh v − v)/v³, and ((1 + v) log(1 + v) + (1 − v) log(1 − v))/2v². */
const ARTANH = memory.data<f64>([1.0 / 3, 1.0 / 5, 1.0 / 7, 1.0 / 9, 1.0 / 11]);
const SHANNON = memory.data<f64>([1.0 / 2, 1.0 / 12, 1.0 / 30, 1.0 / 56, 1.0 / 90]);

function constant(table: usize, index: usize = 0): v128 {
  return v128.load64_splat(table + 8 * index);
}

function quartic(table: usize, w: v128): v128 {
  const high = addProduct(constant(table, 2), w, addProduct(constant(table, 3), w, constant(table, 4)));
  return addProduct(constant(table), w, addProduct(constant(table, 1), w, high));
}

function areOrdinary(p: v128, q: v128): v128 {
  return v128.and(f64x2.gt(f64x2.pmin(p, q), constant(ORDINARY)), f64x2.lt(f64x2.pmax(p, q), constant(ORDINARY, 1)));
}

/** `twoThirdsTerm` of each cell. */
export function twoThirdsTerms(count: i32, stride: i32): bool {
  let all = i64x2.splat(-1);
  const out = 3 * stride;
  // Each step waits long for its own result, so short loops let more cells overlap.
  for (let i = 0; i < count; i += 2) setPair(out + i, inline.always(logNormal(div(getPair(i), getPair(stride + i)))));
  for (let i = 0; i < count; i += 2) setPair(out + i, inline.always(exp(mul(getPair(out + i), constant(THIRD)))));
  for (let i = 0; i < count; i += 2) {
    const q = getPair(stride + i);
    const t = getPair(out + i);
    const isOrdinary = inline.always(areOrdinary(getPair(i), q));
    const rise = div(getPair(2 * stride + i), mul(q, addProduct(constant(ONE), t, add(t, constant(ONE)))));
    const high = addProduct(constant(CUBIC, 2), t, constant(CUBIC, 3));
    const cubic = addProduct(constant(CUBIC), t, addProduct(constant(CUBIC, 1), t, high));
    setPair(out + i, v128.and(mul(mul(mul(q, rise), rise), cubic), isOrdinary));
    all = v128.and(all, isOrdinary);
  }
  return i64x2.all_true(all);
}

/** The seven sums of `plainSums`, in its order. It needs two runs of room. */
export function usualSums(count: i32, stride: i32): bool {
  const out = 3 * stride;
  for (let i = 0; i < count; i += 2) {
    const reciprocal = div(add(constant(ONE), constant(ONE)), add(getPair(i), getPair(stride + i)));
    setPair(out + i, inline.always(logNormal(mul(getPair(i), reciprocal))));
    setPair(out + stride + i, inline.always(logNormal(mul(getPair(stride + i), reciprocal))));
  }
  let all = i64x2.splat(-1);
  let there = twice(0);
  let back = there;
  let pearson = there;
  let hellinger = there;
  let shannon = there;
  let variation = there;
  let triangular = there;
  for (let i = 0; i < count; i += 2) {
    const isOrdinary = inline.always(areOrdinary(getPair(i), getPair(stride + i)));
    all = v128.and(all, isOrdinary);
    const p = v128.bitselect(getPair(i), constant(ONE), isOrdinary);
    const q = v128.bitselect(getPair(stride + i), constant(ONE), isOrdinary);
    const gap = v128.and(getPair(2 * stride + i), isOrdinary);
    const up = getPair(out + i);
    const down = getPair(out + stride + i);
    const both = add(p, q);
    const v = div(gap, both);
    const w = mul(v, v);
    const square = mul(gap, v);
    const isFar = f64x2.gt(w, constant(NEAR));
    const tail = mul(mul(add(v, v), w), inline.always(quartic(ARTANH, w)));
    there = add(there, v128.bitselect(sub(mul(p, sub(up, down)), gap), addProduct(square, p, tail), isFar));
    back = add(back, v128.bitselect(sub(gap, mul(q, sub(up, down))), sub(square, mul(q, tail)), isFar));
    const near = mul(square, inline.always(quartic(SHANNON, w)));
    shannon = add(shannon, v128.bitselect(addProduct(mul(p, up), q, down), near, isFar));
    const root = f64x2.sqrt(mul(p, q));
    pearson = add(pearson, div(mul(gap, gap), q));
    hellinger = add(hellinger, div(mul(gap, gap), add(both, add(root, root))));
    variation = add(variation, f64x2.abs(gap));
    triangular = add(triangular, square);
  }
  set(out, sumLanes(there));
  set(out + 1, sumLanes(back));
  set(out + 2, sumLanes(pearson));
  set(out + 3, sumLanes(hellinger));
  set(out + 4, sumLanes(shannon));
  set(out + 5, sumLanes(variation));
  set(out + 6, sumLanes(triangular));
  return i64x2.all_true(all);
}
