// Passes over a long column, a run at a time.
import {
  add,
  addProduct,
  get,
  getPair,
  mul,
  set,
  setPair,
  sub,
  sumLanes,
  twice,
} from "../../core/assembly/shared/lanes";

/**
 * Of the `count` values from `values`, an even number, writes at `out`: the least, the greatest, the sum and the sum of
 * squares about `origin`, and how often one equals any of the five entries after it.
 */
export function profileRun(out: i32, values: i32, count: i32, origin: f64): void {
  const centre = twice(origin);
  let least = centre;
  let greatest = centre;
  let total = twice(0);
  let squares = twice(0);
  let repeats = i64x2.splat(0);
  for (let i = values; i < values + count; i += 2) {
    const x = getPair(i);
    const gap = sub(x, centre);
    least = f64x2.pmin(least, x);
    greatest = f64x2.pmax(greatest, x);
    total = add(total, gap);
    squares = addProduct(squares, gap, gap);
    const near = v128.or(f64x2.eq(x, getPair(i + 1)), f64x2.eq(x, getPair(i + 2)));
    const far = v128.or(v128.or(f64x2.eq(x, getPair(i + 3)), f64x2.eq(x, getPair(i + 4))), f64x2.eq(x, getPair(i + 5)));
    repeats = i64x2.sub(repeats, v128.or(near, far));
  }
  set(out, min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)));
  set(out + 1, max(f64x2.extract_lane(greatest, 0), f64x2.extract_lane(greatest, 1)));
  set(out + 2, sumLanes(total));
  set(out + 3, sumLanes(squares));
  set(out + 4, f64(i64x2.extract_lane(repeats, 0) + i64x2.extract_lane(repeats, 1)));
}

/**
 * Adds w, wt, wt² and wt³ to the cell of each value, among `cells` cells from index 0 that are centred on `middle`.
 * `weights` is negative if all are 1. The positions of the values beyond the cells replace the first values, and their
 * number is returned.
 */
export function addToCells(cells: i32, values: i32, weights: i32, count: i32, middle: f64, perUnit: f64): i32 {
  const half = f64(cells >> 1);
  const one = twice(1);
  let far = 0;
  for (let i = 0; i < count; i++) {
    const place = (get(values + i) - middle) * perUnit;
    const nearest = Math.floor(place + 0.5);
    if (Math.abs(nearest) <= half) {
      const k = i32(nearest + half) << 2;
      const t = place - nearest;
      let low = f64x2.replace_lane(one, 1, t);
      if (weights >= 0) low = mul(low, twice(get(weights + i)));
      setPair(k, add(getPair(k), low));
      setPair(k + 2, addProduct(getPair(k + 2), low, twice(t * t)));
    } else set(values + far++, f64(i));
  }
  return far;
}
