import { exp, logNormal } from "./shared/elementary";
import { getPair, setPair, twice } from "./shared/lanes";

/** Replaces the first `count` entries, rounded up to even, by their exponentials. */
export function expEach(count: i32): void {
  for (let i = 0; i < count; i += 2) setPair(i, inline.always(exp(getPair(i))));
}

/** The same for logarithms. It writes NaN for an entry outside the range of `logNormal`, and is true if none was. */
export function logEach(count: i32): bool {
  let areOrdinary = i64x2.splat(-1);
  for (let i = 0; i < count; i += 2) {
    const x = getPair(i);
    const isOrdinary = v128.and(f64x2.ge(x, twice(f64.MIN_NORMAL_VALUE)), f64x2.lt(x, twice(Infinity)));
    areOrdinary = v128.and(areOrdinary, isOrdinary);
    setPair(i, v128.or(inline.always(logNormal(x)), v128.not(isOrdinary)));
  }
  return i64x2.all_true(areOrdinary);
}
