// Sequences over 0, 1, 2, … that keep only the stretch that matters. There is no FFT, since its error is relative to
// the largest term and not to the one that is wanted.

/** Entry s is `values[s − from]` × exp(`logScale`), and 0 outside. */
export interface Window {
  readonly from: number;
  readonly values: Float64Array;
  readonly logScale: number;
}

/** The first and last index that are wanted. */
export type Span = readonly [number, number];

export const UNIT: Window = { from: 0, values: Float64Array.of(1), logScale: 0 };

const RESCALE_ABOVE = 1e100;

export function lastOf({ from, values }: Window): number {
  return from + values.length - 1;
}

export function entryOf({ from, values }: Window, index: number): number {
  return index >= from && index - from < values.length ? values[index - from] : 0;
}

/** Sets entries under exp(`logFloor`) to 0 and cuts off the ends that are 0. It takes over `values`. */
export function trimmed({ from, values, logScale }: Window, logFloor: number): Window {
  const floor = Math.exp(logFloor - logScale);
  let first = values.length;
  let last = -1;
  let largest = 0;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size > floor) {
      if (last < 0) first = i;
      last = i;
      if (size > largest) largest = size;
    } else values[i] = 0;
  }
  const kept = last - first + 1 === values.length ? values : values.subarray(first, last + 1);
  if (largest < RESCALE_ABOVE) return { from: from + first, values: kept, logScale };
  return { from: from + first, values: kept.map((x) => x / largest), logScale: logScale + Math.log(largest) };
}

/** a ∗ b on a span. Zeros of `a` cost nothing, which matters where only a law's two ends have weight. */
export function convolve(a: Window, b: Window, span: Span, logFloor: number): Window {
  const from = Math.max(span[0], a.from + b.from);
  const values = new Float64Array(Math.max(0, Math.min(span[1], lastOf(a) + lastOf(b)) - from + 1));
  const left = a.values;
  const right = b.values;
  // Four entries of `a` at a time, with the last three of `b` held in registers, save three quarters of the traffic.
  for (let i = 0; i < left.length; i += 4) {
    const a0 = left[i];
    const a1 = i + 1 < left.length ? left[i + 1] : 0;
    const a2 = i + 2 < left.length ? left[i + 2] : 0;
    const a3 = i + 3 < left.length ? left[i + 3] : 0;
    if (a0 === 0 && a1 === 0 && a2 === 0 && a3 === 0) continue;
    const shift = a.from + i + b.from - from;
    const end = Math.min(right.length + 3, values.length - shift);
    let j = Math.max(0, -shift);
    let b1 = j >= 1 && j <= right.length ? right[j - 1] : 0;
    let b2 = j >= 2 && j <= right.length + 1 ? right[j - 2] : 0;
    let b3 = j >= 3 && j <= right.length + 2 ? right[j - 3] : 0;
    for (; j < end; j++) {
      const b0 = j < right.length ? right[j] : 0;
      values[shift + j] += a0 * b0 + a1 * b1 + (a2 * b2 + a3 * b3);
      b3 = b2;
      b2 = b1;
      b1 = b0;
    }
  }
  return trimmed({ from, values, logScale: a.logScale + b.logScale }, logFloor);
}

/** (a ∗ b)(index) / exp(`logDivisor`). */
export function convolveAt(a: Window, b: Window, index: number, logDivisor: number): number {
  const shift = index - a.from - b.from;
  const end = Math.min(a.values.length, shift + 1);
  let total = 0;
  for (let i = Math.max(0, shift - b.values.length + 1); i < end; i++) total += a.values[i] * b.values[shift - i];
  return total * Math.exp(a.logScale + b.logScale - logDivisor);
}

export function added(a: Window, b: Window): Window {
  if (a.values.length === 0 || b.values.length === 0) return a.values.length === 0 ? b : a;
  const from = Math.min(a.from, b.from);
  const logScale = Math.max(a.logScale, b.logScale);
  const values = new Float64Array(Math.max(lastOf(a), lastOf(b)) - from + 1);
  for (const part of [a, b]) {
    const factor = Math.exp(part.logScale - logScale);
    for (let i = 0; i < part.values.length; i++) values[part.from - from + i] += factor * part.values[i];
  }
  return { from, values, logScale };
}

/** Each entry times a function of its index. */
export function weighted({ from, values, logScale }: Window, factor: (index: number) => number): Window {
  const products = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) products[i] = values[i] * factor(from + i);
  return { from, values: products, logScale };
}
