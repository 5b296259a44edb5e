import { cholesky, choleskySolve, dot, largestMagnitude, sum } from "@x/core";
import { addDerivatives, type KernelGroup, toGroups } from "./filter.js";
import type { Normals } from "./normals.js";

/** Where a descent ended. */
export interface Descent {
  readonly mixture: Normals;
  readonly converged: boolean;
  readonly iterations: number;
  /** Whether an sd ended on its bound. */
  readonly isBounded: boolean;
}

/**
 * ½∫f² − ∫fg with its derivatives. Each component has three local coordinates, all free of units: the log of its
 * weight before the weights are rescaled to sum 1, the shift of its mean in sds, and the log of its sd.
 */
interface Expansion {
  readonly value: number;
  readonly gradient: Float64Array;
  readonly hessian: Float64Array;
}

const MOST_ITERATIONS = 2000;
const TOLERANCE = 1e-10;
const STALL = 40;
const FIRST_RADIUS = 0.1;
const LARGEST_RADIUS = 0.4;

/**
 * Descends from `start` to the local minimum of ∫(f − g)² by Newton's method in a trust region. Damped steps follow
 * the gradient, so the descent stays in the valley where it began.
 */
export function descend(start: Normals, groups: readonly KernelGroup[]): Descent {
  const size = start.sds.length;
  const [least, most] = [1 / (1000 * size), 10 * size];
  const clamp = (sd: number): number => Math.max(least, Math.min(most, sd));
  let mixture: Normals = { ...start, sds: start.sds.map(clamp) };
  let here = expand(mixture, groups);
  let [damping, radius, iterations, converged] = [Math.abs(here.value), FIRST_RADIUS, 0, false];
  for (let earlier = Infinity; iterations < MOST_ITERATIONS; iterations++) {
    const { value, gradient, hessian } = holdAtBounds(here, mixture.sds, least, most);
    converged = largestMagnitude(gradient) <= TOLERANCE * Math.abs(value);
    if (iterations % STALL === 0) {
      // Components that pile onto one spike can be rearranged for ever without changing the curve.
      converged ||= earlier - value <= TOLERANCE * Math.abs(value);
      earlier = value;
    }
    if (converged) break;
    let step = dampedStep(hessian, gradient, damping);
    while (!(step && largestMagnitude(step) <= radius) && damping < Infinity) {
      damping *= 2;
      step = dampedStep(hessian, gradient, damping);
    }
    if (!step) break;
    const moved = move(mixture, step, clamp);
    const next = expand(moved, groups);
    const promised = (damping * dot(step, step) - dot(gradient, step)) / 2;
    // Near the minimum the values differ by rounding alone.
    const share = (value - next.value + 1e-13 * Math.abs(value)) / promised;
    if (share > 0) [mixture, here, radius] = [moved, next, Math.min(LARGEST_RADIUS, 1.5 * radius)];
    damping = Math.max(1e-13 * Math.abs(value), damping * (share > 0.75 ? 0.25 : share > 0.25 ? 1 : 3));
  }
  return { mixture, converged, iterations, isBounded: mixture.sds.some((sd) => sd === least || sd === most) };
}

function move({ weights, means, sds }: Normals, step: Float64Array, clamp: (sd: number) => number): Normals {
  const raised = weights.map((weight, s) => weight * Math.exp(step[3 * s]));
  const total = sum(raised);
  return {
    weights: raised.map((weight) => weight / total),
    means: means.map((mean, s) => mean + sds[s] * step[3 * s + 1]),
    sds: sds.map((sd, s) => clamp(sd * Math.exp(step[3 * s + 2]))),
  };
}

/** Takes out of play each sd that is on a bound and is pushed past it. */
function holdAtBounds(expansion: Expansion, sds: readonly number[], least: number, most: number): Expansion {
  const [gradient, hessian] = [expansion.gradient.slice(), expansion.hessian.slice()];
  sds.forEach((sd, s) => {
    const i = 3 * s + 2;
    if (sd !== (gradient[i] > 0 ? least : most)) return;
    gradient[i] = 0;
    for (let j = 0; j < gradient.length; j++) hessian[i * gradient.length + j] = hessian[j * gradient.length + i] = 0;
  });
  return { value: expansion.value, gradient, hessian };
}

function dampedStep(hessian: Float64Array, gradient: Float64Array, damping: number): Float64Array | undefined {
  const damped = hessian.slice();
  for (let i = 0; i < damped.length; i += gradient.length + 1) damped[i] += damping;
  const factor = cholesky(damped, 0, damped);
  return factor ? choleskySolve(factor, gradient).map((entry) => -entry) : undefined;
}

/**
 * A normal curve obeys the heat equation, so coordinate r of component s moves f by π_s σ_s^r times the r-th derivative
 * of φ_s in its mean. Every entry is then a derivative of one normal curve at the gap between two means.
 */
export function expand({ weights, means, sds }: Normals, groups: readonly KernelGroup[]): Expansion {
  const size = 3 * weights.length;
  const [gradient, hessian] = [new Float64Array(size), new Float64Array(size * size)];
  const own = toGroups({ weights, means, sds });
  const [pair, field] = [new Float64Array(5), new Float64Array(5)];
  let value = 0;
  for (let s = 0; s < weights.length; s++) {
    const sd = sds[s];
    field.fill(0);
    for (const group of groups) addDerivatives(group, means[s], sd * sd, -weights[s], field);
    value += field[0];
    for (let t = 0; t < weights.length; t++) {
      addDerivatives(own[t], means[s], sd * sd, weights[s], pair.fill(0));
      value += pair[0] / 2;
      for (let r = 0; r < 5; r++) field[r] += pair[r];
      for (let a = 0, left = 1; a < 3; a++, left *= sd) {
        for (let b = 0, both = left; b < 3; b++, both *= -sds[t])
          hessian[(3 * s + a) * size + 3 * t + b] = both * pair[a + b];
      }
    }
    for (let r = 1, power = sd; r < 5; r++, power *= sd) field[r] *= power;
    for (let a = 0; a < 3; a++) {
      gradient[3 * s + a] = field[a];
      for (let b = 0; b < 3; b++) hessian[(3 * s + a) * size + 3 * s + b] += field[a + b];
    }
    hessian[(3 * s + 2) * (size + 1)] += 2 * field[2];
  }
  keepWeightsSummingToOne(gradient, hessian, weights);
  return { value, gradient, hessian };
}

/** The chain rule through log π_s = α_s − log Σ e^α. */
function keepWeightsSummingToOne(gradient: Float64Array, hessian: Float64Array, weights: readonly number[]): void {
  const size = gradient.length;
  const project = (values: Float64Array, from: number, stride: number): number => {
    let total = 0;
    for (let s = 0; s < weights.length; s++) total += values[from + 3 * s * stride];
    for (let s = 0; s < weights.length; s++) values[from + 3 * s * stride] -= weights[s] * total;
    return total;
  };
  for (let i = 0; i < size; i++) project(hessian, i * size, 1);
  for (let j = 0; j < size; j++) project(hessian, j, size);
  const pull = project(gradient, 0, 1);
  for (let s = 0; s < weights.length; s++) {
    for (let t = 0; t < weights.length; t++)
      hessian[3 * s * size + 3 * t] -= pull * weights[s] * (Number(s === t) - weights[t]);
  }
}
