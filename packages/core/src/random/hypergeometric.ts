// Hypergeometric draws in a time that does not grow with the counts: inversion outward from the mode while the law is
// narrow, and Stadlober's (1990) ratio of uniforms once it is wide.
import { logHypergeometricProbability } from "../special/saddle-point.js";
import { NEGLIGIBLE } from "./counts.js";
import type { RandomStream } from "./stream.js";

/** Factorials are tabulated for totals under this, in at most 25 MB. */
export const FEW = 1 << 21;

const SCALES = 128;

/** The variances from which the ratio of uniforms is the faster: with tabulated factorials, and without. */
const WIDE = { tabulated: 150, computed: 40_000 };

/** k! is `digits[k]` × 2^`bits[k]`. Ratios of these need no exponential, and keep more digits than logs do. */
interface Factorials {
  readonly digits: Float64Array;
  readonly bits: Int32Array;
  /** Entry k is 2^(8 − k). */
  readonly scales: Float64Array;
}

let known: Factorials | undefined;

/** A table that reaches `largest`, which must be under `FEW`. */
export function binaryFactorials(largest: number): Factorials {
  if (!known || largest >= known.bits.length) known = tabulateFactorials(Math.min(FEW, Math.ceil(1.5 * largest) + 64));
  return known;
}

function tabulateFactorials(size: number): Factorials {
  const [digits, bits] = [new Float64Array(size).fill(1), new Int32Array(size)];
  for (let k = 1; k < size; k++) {
    const product = digits[k - 1] * k;
    const shift = 31 - Math.clz32(product);
    digits[k] = product / (1 << shift);
    bits[k] = bits[k - 1] + shift;
  }
  return { digits, bits, scales: new Float64Array(SCALES).map((_, k) => 2 ** (8 - k)) };
}

/**
 * The number of marked items among `draws` taken without replacement from `marked` + `unmarked`.
 *
 * @example
 * drawHypergeometric(new RandomStream(1), 3, 2, 5); // => 3
 */
export function drawHypergeometric(random: RandomStream, marked: number, unmarked: number, draws: number): number {
  const total = marked + unmarked;
  if (marked === 0 || draws === 0) return 0;
  if (unmarked === 0 || draws === total) return Math.min(marked, draws);
  return total < FEW
    ? drawFromFew(random, marked | 0, unmarked | 0, draws | 0, binaryFactorials(total))
    : drawFromMany(random, marked, unmarked, draws);
}

/** As `drawHypergeometric`, for a total that the table of factorials reaches. */
export function drawFromFew(
  random: RandomStream,
  marked: number,
  unmarked: number,
  draws: number,
  factorials: Factorials,
): number {
  if (marked === 0 || draws === 0) return 0;
  const total = marked + unmarked;
  const others = total - draws;
  if (unmarked === 0 || others === 0) return Math.min(marked, draws);
  // The division does not wait for `draws`, which in a table comes from the cell before. Rounding can only choose
  // between two modes of equal probability.
  const a = ((draws + 1) * ((marked + 1) / (total + 2))) | 0;
  if (a > WIDE.tabulated && varianceOf(marked, unmarked, draws) > WIDE.tabulated) {
    return drawWide(random, marked, unmarked, draws, a, factorials);
  }
  const { digits, bits, scales } = factorials;
  const b = marked - a;
  const c = draws - a;
  const d = unmarked - c;
  const over = digits[marked] * digits[unmarked] * (digits[draws] * digits[others]);
  const under = digits[a] * digits[b] * (digits[c] * digits[d]) * digits[total];
  const shift =
    bits[a] + bits[b] + bits[c] + bits[d] + bits[total] - bits[marked] - bits[unmarked] - bits[draws] - bits[others];
  return a + stepsFromMode(random, (over / under) * scales[8 + shift], a, b, c, d);
}

function drawFromMany(random: RandomStream, marked: number, unmarked: number, draws: number): number {
  const spare = unmarked - draws;
  const middle = Math.floor(((draws + 1) * (marked + 1)) / (marked + unmarked + 2));
  const mode = Math.max(-spare, Math.min(marked, draws, middle));
  if (varianceOf(marked, unmarked, draws) > WIDE.computed) return drawWide(random, marked, unmarked, draws, mode);
  const peak = Math.exp(logHypergeometricProbability(mode, marked, unmarked, draws));
  return mode + stepsFromMode(random, peak, mode, marked - mode, draws - mode, spare + mode);
}

function varianceOf(marked: number, unmarked: number, draws: number): number {
  const total = marked + unmarked;
  return ((((draws * marked) / total) * unmarked) / total) * ((total - draws) / (total - 1));
}

/** By inversion, how far a draw lies from the fourfold table a, b, c, d, which has probability `peak`. */
function stepsFromMode(random: RandomStream, peak: number, a: number, b: number, c: number, d: number): number {
  // The half keeps the compiler to floating point, where products of large counts cannot overflow.
  const b1 = b + 0.5;
  const c1 = c + 0.5;
  const a1 = a + 0.5;
  const d1 = d + 0.5;
  for (;;) {
    let rest = random.uniform() - peak;
    if (rest <= 0) return 0;
    let above = peak;
    let below = peak;
    for (let k = 0.5, steps = 1; above + below > NEGLIGIBLE; k++, steps++) {
      above *= ((b1 - k) * (c1 - k)) / ((a1 + k) * (d1 + k));
      below *= ((a1 - k) * (d1 - k)) / ((b1 + k) * (c1 + k));
      rest -= above + below;
      // The side is a coin toss, which arithmetic settles faster than a branch.
      if (rest <= 0) return steps * (2 * +(rest + below <= 0) - 1);
    }
  }
}

function drawWide(
  random: RandomStream,
  marked: number,
  unmarked: number,
  draws: number,
  mode: number,
  factorials?: Factorials,
): number {
  const centre = (draws * marked) / (marked + unmarked) + 0.5;
  const width = Math.sqrt((8 / Math.E) * (varianceOf(marked, unmarked, draws) + 0.5)) + 3 - Math.sqrt(12 / Math.E);
  const logPeak = factorials ? 0 : logHypergeometricProbability(mode, marked, unmarked, draws);
  for (;;) {
    const u = random.uniform();
    const x = Math.floor(centre + (width * (random.uniform() - 0.5)) / u);
    if (x < 0 || x > marked || x > draws || draws - x > unmarked) continue;
    const ratio = factorials
      ? overPeak(factorials, x | 0, mode | 0, marked | 0, (unmarked - draws) | 0, draws | 0)
      : Math.exp(logHypergeometricProbability(x, marked, unmarked, draws) - logPeak);
    if (u * u <= ratio) return x;
  }
}

/** The probability of x over that of the mode, or 0 where that is under the square of any uniform draw. */
function overPeak(
  { digits, bits, scales }: Factorials,
  x: number,
  mode: number,
  marked: number,
  spare: number,
  draws: number,
): number {
  const peakBits = bits[mode] + bits[marked - mode] + bits[draws - mode] + bits[spare + mode];
  const shift = 8 + bits[x] + bits[marked - x] + bits[draws - x] + bits[spare + x] - peakBits;
  if (shift >= SCALES) return 0;
  const peak = digits[mode] * digits[marked - mode] * digits[draws - mode] * digits[spare + mode];
  return (peak * scales[shift]) / (digits[x] * digits[marked - x] * digits[draws - x] * digits[spare + x]);
}
