// Fitting sees a family through these shapes. Parameters are laid out on the whole line, where they are called a
// point, and powers of f are taken of f / exp(level), so that no step depends on the units of the data.
import type { Axis } from "./axis.js";
import type { ParametricFamily } from "./family.js";

/** Values with shares that sum to 1: a sample, or the nodes of a quadrature rule. */
export interface Weighted {
  readonly values: Float64Array;
  /** A large sample whose values all have the same share holds it once. */
  readonly shares: Float64Array;
}

/** The means under f of g = (f / exp(level))^t, of g u and of g u u′, where u is the score. */
export interface Moments {
  readonly mass: number;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

/** Where a density lies on the line of its support: its mode there, and about one standard deviation. */
export interface Peak {
  readonly centre: number;
  readonly width: number;
  log(x: number): number;
}

/** One member of a family. */
export interface Density extends Peak {
  readonly point: Float64Array;
  /** log f at the centre. */
  readonly level: number;
  /** For each coordinate of the point, a move that changes log f by about 1. */
  scales(): Float64Array;
  score(x: number, into: Float64Array): void;
  /** `null` where the integrals do not exist. */
  moments(t: number): Moments | null;
  /** A faster `log` and `score`, for two parameters: it fills `into` for a run of values. */
  describe?(values: Float64Array, into: Described): void;
}

/** For each of some values: log f − level, and the two parts of the score. */
export interface Described {
  readonly logs: Float64Array;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

/** The values that x can take. */
export interface Support {
  readonly axis: Axis;
  readonly isDiscrete: boolean;
}

export interface Model {
  readonly family: ParametricFamily;
  readonly support: Support;
  readonly axes: readonly Axis[];
  /** Densities take x less this, so that data far from 0 keep their digits. */
  readonly origin: number;
  /** `null` where the density cannot be computed. */
  at(point: Float64Array): Density | null;
  /** The divergence in closed form, or `null` where that would cancel. */
  divergence?(free: Density, restricted: Density, c: number): number | null;
}

export function toTheta({ axes }: Pick<Model, "axes">, point: Float64Array): number[] {
  return axes.map((axis, j) => axis.fromLine(point[j]));
}

export function toPoint({ axes }: Model, theta: readonly number[]): Float64Array {
  return Float64Array.from(axes, (axis, j) => axis.toLine(theta[j]));
}

/** (exp(t x) − 1) / t, and its limit x at t = 0. */
export function boxCox(x: number, t: number): number {
  return t === 0 ? x : Math.expm1(t * x) / t;
}
