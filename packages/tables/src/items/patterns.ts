import type { RandomStream } from "@x/core";
import type { Curves } from "./curves.js";

/** The code of a missing answer; the others are 0 and 1. */
export const MISSING = 2;

/** The distinct patterns of answers that were seen, with their frequencies. */
export interface Patterns {
  readonly itemCount: number;
  /** One pattern after another. */
  readonly answers: Uint8Array;
  readonly counts: Float64Array;
  readonly total: number;
}

/** Merges equal patterns as they come. */
export class PatternCollector {
  private readonly positions = new Map<number | string, number>();
  private readonly counts: number[] = [];
  private answers = new Uint8Array(1024);

  constructor(private readonly itemCount: number) {}

  /** Returns the pattern's position among the distinct ones. */
  add(pattern: Uint8Array, count: number): number {
    const key = keyOf(pattern);
    let position = this.positions.get(key);
    if (position === undefined) {
      position = this.counts.push(0) - 1;
      this.positions.set(key, position);
      const end = this.counts.length * this.itemCount;
      if (end > this.answers.length) {
        const larger = new Uint8Array(2 * end);
        larger.set(this.answers);
        this.answers = larger;
      }
      this.answers.set(pattern, end - this.itemCount);
    }
    this.counts[position] += count;
    return position;
  }

  finish(): Patterns {
    const { itemCount, counts } = this;
    const total = counts.reduce((sum, count) => sum + count, 0);
    return {
      itemCount,
      answers: this.answers.slice(0, counts.length * itemCount),
      counts: Float64Array.from(counts),
      total,
    };
  }
}

/** Base 3: a double holds 33 answers, and a character 10. */
function keyOf(pattern: Uint8Array): number | string {
  const characters: number[] = [];
  let code = 0;
  for (let i = 0; i < pattern.length; i++) {
    code = 3 * code + pattern[i];
    if (pattern.length > 33 && i % 10 === 9) {
      characters.push(code);
      code = 0;
    }
  }
  return pattern.length > 33 ? String.fromCharCode(...characters, code) : code;
}

export function patternAt({ answers, itemCount }: Patterns, position: number): Uint8Array {
  return answers.subarray(position * itemCount, (position + 1) * itemCount);
}

/** The patterns with a count above 0 that pass a test. */
export function selectPatterns(patterns: Patterns, isKept: (pattern: Uint8Array) => boolean): Patterns {
  const { itemCount } = patterns;
  const [answers, counts] = [new Uint8Array(patterns.answers.length), new Float64Array(patterns.counts.length)];
  let [size, total] = [0, 0];
  patterns.counts.forEach((count, position) => {
    const pattern = patternAt(patterns, position);
    if (count === 0 || !isKept(pattern)) return;
    answers.set(pattern, size * itemCount);
    counts[size++] = count;
    total += count;
  });
  return { itemCount, answers: answers.subarray(0, size * itemCount), counts: counts.subarray(0, size), total };
}

/** The items that lack one of the two answers. */
export function constantItems({ itemCount, answers }: Patterns): number[] {
  const seen = new Uint8Array(itemCount);
  for (let start = 0; start < answers.length; start += itemCount) {
    for (let i = 0; i < itemCount; i++) seen[i] |= 1 << answers[start + i];
  }
  return Array.from(seen.keys()).filter((i) => (seen[i] & 3) !== 3);
}

/** Counts the respondents who answered 1 to all of `ones`, and gave some answer to all of `answered`. */
type JointCounter = (ones: readonly number[], answered?: readonly number[]) => number;

/** Holds each item as a set of bits, one for each pattern, so that 32 patterns of equal frequency are counted at once. */
export function jointCounter({ itemCount, answers, counts }: Patterns): JointCounter {
  const words = Math.ceil(counts.length / 32);
  const [isOne, isGiven] = [new Int32Array(itemCount * words), new Int32Array(itemCount * words)];
  const isEven = new Uint8Array(words).fill(1);
  for (let p = 0; p < counts.length; p++) {
    if (counts[p] !== counts[p & ~31]) isEven[p >> 5] = 0;
    for (let i = 0; i < itemCount; i++) {
      const answer = answers[p * itemCount + i];
      if (answer === 1) isOne[i * words + (p >> 5)] |= 1 << (p & 31);
      if (answer !== MISSING) isGiven[i * words + (p >> 5)] |= 1 << (p & 31);
    }
  }
  return (ones, answered = []) => {
    let total = 0;
    for (let word = 0; word < words; word++) {
      let bits = -1;
      for (const item of ones) bits &= isOne[item * words + word];
      for (const item of answered) bits &= isGiven[item * words + word];
      if (isEven[word]) total += bitCount(bits) * counts[32 * word];
      else for (; bits !== 0; bits &= bits - 1) total += counts[32 * word + 31 - Math.clz32(bits & -bits)];
    }
    return total;
  };
}

function bitCount(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Draws a trait for each respondent, and then the answers. */
export function drawPatterns({ intercepts, slopes }: Curves, respondents: number, random: RandomStream): Patterns {
  const collector = new PatternCollector(slopes.length);
  const pattern = new Uint8Array(slopes.length);
  for (let r = 0; r < respondents; r++) {
    const trait = random.normal();
    for (let i = 0; i < pattern.length; i++) {
      pattern[i] = random.uniform() * (1 + Math.exp(-intercepts[i] - slopes[i] * trait)) < 1 ? 1 : 0;
    }
    collector.add(pattern, 1);
  }
  return collector.finish();
}
