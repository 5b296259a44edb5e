// exp and log in both lanes, within 2 units in the last place. Wrap a call in `inline.always(…)` inside a hot loop.
import { add, addProduct, div, mul, sub } from "./lanes";

// The constants lie in memory, since V8 builds a literal vector anew at each use, in three instructions.
const ONE = memory.data<f64>([1]);
const LOG2E = memory.data<f64>([Math.LOG2E]);
/** log 2 in two parts. The first ends in 21 zero bits, so its product with an exponent is exact. */
const LN2 = memory.data<f64>([0.6931471803691238, 1.9082149292705877e-10]);
/** 1.5 × 2⁵²: adding it rounds to a whole number, and leaves that number in the low bits. */
const ROUNDER = memory.data<f64>([6755399441055744]);
/** Where exp has underflowed, and overflowed. */
const EXP_RANGE = memory.data<f64>([-746, 710]);
/** The numerator of the [6/6] Padé approximant of exp, whose last coefficient is 1. */
const PADE = memory.data<f64>([665280, 332640, 75600, 10080, 840, 42]);
/** The series of 2 artanh s, from s³ on. */
const ARTANH = memory.data<f64>([
  2.0 / 3,
  2.0 / 5,
  2.0 / 7,
  2.0 / 9,
  2.0 / 11,
  2.0 / 13,
  2.0 / 15,
  2.0 / 17,
  2.0 / 19,
  2.0 / 21,
]);
const SQRT_HALF = memory.data<f64>([Math.SQRT1_2]);

function constant(table: usize, index: usize = 0): v128 {
  return v128.load64_splat(table + 8 * index);
}

/** e^(x − k log 2) for a whole k nearest x / log 2, where the approximant is good to 2e-19. */
function reducedExp(x: v128, k: v128): v128 {
  const r = sub(sub(x, mul(k, constant(LN2))), mul(k, constant(LN2, 1)));
  const z = mul(r, r);
  const even = addProduct(constant(PADE), z, addProduct(constant(PADE, 2), z, add(constant(PADE, 4), z)));
  const odd = mul(r, addProduct(constant(PADE, 1), z, addProduct(constant(PADE, 3), z, constant(PADE, 5))));
  return add(constant(ONE), div(add(odd, odd), sub(even, odd)));
}

/** e^x for any x. */
export function exp(x: v128): v128 {
  const rounder = constant(ROUNDER);
  const bounded = f64x2.pmin(f64x2.pmax(x, constant(EXP_RANGE)), constant(EXP_RANGE, 1));
  const shifted = addProduct(rounder, bounded, constant(LOG2E));
  // 2^k comes as two factors, so that neither leaves the normal range.
  const half = i64x2.shr_u(shifted, 1);
  const first = i64x2.add(i64x2.shl(half, 52), constant(ONE));
  const second = i64x2.add(i64x2.shl(i64x2.sub(shifted, half), 52), constant(ONE));
  return mul(mul(inline.always(reducedExp(bounded, sub(shifted, rounder))), first), second);
}

/** e^x for x ≤ 709, but 0 where x is NaN or not above `floor`, which is −708 or more. It is cheaper than `exp`. */
export function expAbove(x: v128, floor: v128): v128 {
  const rounder = constant(ROUNDER);
  const bounded = f64x2.pmax(floor, x);
  const shifted = addProduct(rounder, bounded, constant(LOG2E));
  const reduced = inline.always(reducedExp(bounded, sub(shifted, rounder)));
  return v128.and(i64x2.add(reduced, i64x2.shl(shifted, 52)), f64x2.gt(x, floor));
}

/** log x for finite x ≥ 2⁻¹⁰²², and nonsense for any other. */
export function logNormal(x: v128): v128 {
  const one = constant(ONE);
  // x = 2^k (1 + f) with 1 + f between √½ and √2. The high 32 bits of each lane hold k.
  const offset = i64x2.sub(x, constant(SQRT_HALF));
  const k = f64x2.convert_low_i32x4_s(i32x4.shr_s(i32x4.shuffle(offset, offset, 1, 3, 1, 3), 20));
  const f = sub(i64x2.sub(x, i64x2.shl(i64x2.shr_u(offset, 52), 52)), one);
  // log(1 + f) = 2 artanh s = f − s (f − tail), where s = f / (2 + f) and tail = 2s²/3 + 2s⁴/5 + …
  const s = div(f, add(add(one, one), f));
  const z = mul(s, s);
  const z2 = mul(z, z);
  const z4 = mul(z2, z2);
  const low = addProduct(twoTerms(0, z), z2, twoTerms(2, z));
  const high = addProduct(addProduct(twoTerms(4, z), z2, twoTerms(6, z)), z4, twoTerms(8, z));
  const tail = mul(z, addProduct(low, z4, high));
  return addProduct(sub(f, sub(mul(s, sub(f, tail)), mul(k, constant(LN2, 1)))), k, constant(LN2));
}

function twoTerms(first: usize, z: v128): v128 {
  return addProduct(constant(ARTANH, first), z, constant(ARTANH, first + 1));
}
