import { boxCox, type Density, type Model, type Weighted } from "../families/density.js";
import { tiltedSums } from "./sums.js";

/** What is minimised: the divergence of a model from a sample, at the tuning b. */
export interface Problem {
  readonly model: Model;
  readonly sample: Weighted;
  readonly tuning: number;
}

/** H / exp(b level) + 1/b and its gradient. The constant keeps it finite as b goes to 0. */
export interface Evaluation {
  readonly density: Density;
  readonly value: number;
  readonly gradient: Float64Array;
}

export function evaluate({ model, sample, tuning: b }: Problem, point: Float64Array | null): Evaluation | null {
  const density = point && model.at(point);
  if (!density) return null;
  const moments = b === 0 ? { mass: 1, first: point.map(() => 0) } : density.moments(b);
  if (!moments) return null;
  const { excess, first } = tiltedSums(density, sample, b);
  const value = moments.mass - 1 - (1 + b) * excess;
  const gradient = first.map((sum, j) => (1 + b) * (moments.first[j] - sum));
  return Number.isFinite(value) && gradient.every(Number.isFinite) ? { density, value, gradient } : null;
}

/** The value on the footing of another density's level, so that the two compare. */
export function valueAtLevel({ density, value }: Evaluation, level: number, b: number): number {
  const gap = density.level - level;
  return Math.exp(b * gap) * value - boxCox(gap, b);
}

/** H in the data's units. */
export function objectiveOf({ density, value }: Evaluation, b: number): number {
  return b === 0 ? value - density.level : Math.exp(b * density.level) * (value - 1 / b);
}
