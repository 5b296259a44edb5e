import type { Model, Weighted } from "../families/density.js";
import { sketchOf, sortedPilot } from "./sketch.js";

/** Observations, with as much of their order as fitting needs. */
export interface Ranked {
  readonly values: Float64Array;
  /** Left out for a large sample with few ties, where sorting would take longer than the fit. */
  readonly sorted?: Float64Array;
  /** Evenly spaced quantiles, for the starts. Its ends are equal only if all the values are. */
  readonly outline: readonly number[];
}

/** A sample in the three sizes that fitting uses. */
export interface Sample {
  readonly n: number;
  /** The values less the model's origin, with ties merged if they were sorted. */
  readonly whole: Weighted;
  /** The same, or for a large sample the sketch that stands for it in the search. */
  readonly sketch: Weighted;
  /** In the data's units. */
  readonly outline: readonly number[];
}

const MOST_UNSKETCHED = 4000;
const OUTLINE_SIZE = 2000;

export function rank(values: Float64Array): Ranked {
  const pilot = sortedPilot(values, MOST_UNSKETCHED);
  if (pilot.length === values.length) return { values, sorted: pilot, outline: outlineOf(pilot) };
  const ties = pilot.filter((value, k) => value === pilot[k + 1]).length;
  if (ties < pilot.length / 50) return { values, outline: outlineOf(pilot) };
  const sorted = values.slice().sort();
  return { values, sorted, outline: outlineOf(sorted) };
}

function outlineOf(sorted: Float64Array): number[] {
  const size = Math.min(sorted.length, OUTLINE_SIZE);
  const outline = Array.from({ length: size }, (_, k) => sorted[Math.floor(((k + 0.5) * sorted.length) / size)]);
  if (outline[0] === outline[size - 1]) [outline[0], outline[size - 1]] = [sorted[0], sorted[sorted.length - 1]];
  return outline;
}

export function toSample({ origin, support }: Model, { values, sorted, outline }: Ranked): Sample {
  const n = values.length;
  const shifted = lessOrigin(sorted ?? values, origin);
  const whole = sorted ? mergeTies(shifted) : { values: shifted, shares: Float64Array.of(1 / n) };
  const sketch = whole.values.length > MOST_UNSKETCHED ? sketchOf(shifted, support.isDiscrete) : whole;
  return { n, whole, sketch, outline };
}

function lessOrigin(values: Float64Array, origin: number): Float64Array {
  if (origin === 0) return values;
  const shifted = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) shifted[i] = values[i] - origin;
  return shifted;
}

function mergeTies(sorted: Float64Array): Weighted {
  const [values, shares] = [new Float64Array(sorted.length), new Float64Array(sorted.length)];
  let size = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (size === 0 || sorted[i] !== values[size - 1]) values[size++] = sorted[i];
    shares[size - 1]++;
  }
  for (let k = 0; k < size; k++) shares[k] /= sorted.length;
  return { values: values.subarray(0, size), shares: shares.subarray(0, size) };
}
