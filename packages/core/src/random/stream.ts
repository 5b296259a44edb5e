import { checkNumber } from "../options/check.js";

/** The seed that every method uses unless it is given one, so that a rerun repeats. */
export const DEFAULT_SEED = 1;

const TWO_TO_32 = 4294967296;
const GOLDEN = 0x9e3779b9;

/** A bijection of 32-bit words in which every input bit reaches every output bit (MurmurHash3's finaliser). */
function scramble(word: number): number {
  let x = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

/**
 * Seeded random numbers: xoshiro128** (Blackman and Vigna 2021). Each pair (seed, index) has its own stream, so
 * replicate i gets the same draws on whichever thread it runs.
 *
 * @example
 * new RandomStream(1, 7).uniform() === new RandomStream(1, 7).uniform(); // => true
 */
export class RandomStream {
  private a = 0;
  private b = 0;
  private c = 0;
  private d = 0;

  constructor(seed: number = DEFAULT_SEED, index: number = 0) {
    if (!Number.isSafeInteger(seed)) checkNumber("seed", seed, { whole: true });
    let a = seed | 0;
    let b = Math.floor(seed / TWO_TO_32) | 0;
    let c = index | 0;
    let d = Math.floor(index / TWO_TO_32) | 0;
    // Each step can be undone, so no two streams start from one state.
    for (let k = 0; k < 12; k += 4) {
      a = scramble((a + d + Math.imul(k + 1, GOLDEN)) | 0);
      b = scramble((b + a + Math.imul(k + 2, GOLDEN)) | 0);
      c = scramble((c + b + Math.imul(k + 3, GOLDEN)) | 0);
      d = scramble((d + c + Math.imul(k + 4, GOLDEN)) | 0);
    }
    this.a = a;
    this.b = b;
    this.c = c;
    this.d = d;
  }

  private word(): number {
    const { a, b } = this;
    const c = this.c ^ a;
    const d = this.d ^ b;
    this.a = a ^ d;
    this.b = b ^ c;
    this.c = c ^ (b << 9);
    this.d = (d << 11) | (d >>> 21);
    const product = Math.imul(b, 5);
    return Math.imul((product << 7) | (product >>> 25), 9);
  }

  /** Uniform on (0, 1), with 52 random bits. Neither end occurs. */
  uniform(): number {
    return ((this.word() >>> 6) * 67108864 + (this.word() >>> 6) + 0.5) / 4503599627370496;
  }

  /** One of 0, 1, …, `count` − 1, with equal chances. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by the polar method (Marsaglia and Bray 1964). */
  normal(): number {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const radius = x * x + y * y;
      if (radius < 1) return x * Math.sqrt((-2 * Math.log(radius)) / radius);
    }
  }
}
