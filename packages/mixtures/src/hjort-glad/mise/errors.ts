// The exact and the asymptotic error of the two estimates when the truth is a normal mixture.
import { findRoot, normalDensity, sum } from "@x/core";
import { integrateOver } from "../../distribution/quadrature.js";
import { KernelSum, risingDistinct } from "../../kernel/kernel-sum.js";
import type { NormalComponent } from "../../mixture/components.js";
import { type GaussianForm, integralOf, normalForm, smoothed, times } from "./gaussian-form.js";

type Mixture = readonly NormalComponent[];

/** With the true normal start, or with none. */
export type Estimator = "start" | "kernel";

/** The mixture moved and scaled to mean 0 and sd 1, as all functions here take it, and its own mean and sd. */
export function standardise(mixture: Mixture): { standard: Mixture; mean: number; sd: number } {
  const mean = mixture[0].mean + sum(mixture.map((part) => part.weight * (part.mean - mixture[0].mean)));
  const sd = Math.sqrt(sum(mixture.map((part) => part.weight * (part.sd ** 2 + (part.mean - mean) ** 2))));
  return {
    standard: mixture.map((part) => ({ weight: part.weight, mean: (part.mean - mean) / sd, sd: part.sd / sd })),
    mean,
    sd,
  };
}

function overPairs<T>(left: readonly T[], right: readonly T[], term: (a: T, b: T) => number): number {
  return sum(left.map((a) => sum(right.map((b) => term(a, b)))));
}

/** With T = K_h(x − X) f₀(x)/f₀(X), the MISE is ∫[(1 − 1/n)(E T)² + E T²/n − 2f E T + f²]. */
export function miseAt(mixture: Mixture, estimator: Estimator, n: number, h: number): number {
  const start: GaussianForm = estimator === "start" ? normalForm(1, 0, 1) : { a: 0, b: 0, c: 0 };
  const truth = mixture.map(({ weight, mean, sd }) => normalForm(weight, mean, sd));
  const expected = truth.map((part) => times(smoothed(times(part, start, -1), h), start));
  const squares = truth.map((part) => integralOf(times(smoothed(times(part, start, -2), h / Math.SQRT2), start, 2)));
  const overlap = (f: GaussianForm, g: GaussianForm): number => integralOf(times(f, g));
  const positive =
    (1 - 1 / n) * overPairs(expected, expected, overlap) + sum(squares) / (2 * Math.sqrt(Math.PI) * h * n);
  return positive < Infinity
    ? positive - 2 * overPairs(expected, truth, overlap) + overPairs(truth, truth, overlap)
    : Infinity;
}

/** What a component's density is multiplied by in f″, or in f₀r″: (5.3) and (5.2) of the paper. */
function biasFactor({ mean, sd }: NormalComponent, estimator: Estimator, x: number): number {
  const slope = (x - mean) / sd / sd;
  return estimator === "start" ? 1 - sd ** -2 + (slope - x) ** 2 : slope * slope - sd ** -2;
}

function heightOf({ weight, mean, sd }: NormalComponent, x: number): number {
  return (weight * normalDensity((x - mean) / sd)) / sd;
}

export function densityAt(mixture: Mixture, x: number): number {
  return sum(mixture.map((part) => heightOf(part, x)));
}

/** The curve that h²/2 multiplies in the bias. */
export function biasAt(mixture: Mixture, estimator: Estimator, x: number): number {
  return sum(mixture.map((part) => heightOf(part, x) * biasFactor(part, estimator, x)));
}

/** Its integrated square. Each pair gives a quartic under a normal curve, for which three Gauss–Hermite nodes are exact. */
export function roughnessOf(mixture: Mixture, estimator: Estimator): number {
  const total = overPairs(mixture, mixture, (p, q) => {
    const both = Math.hypot(p.sd, q.sd);
    const [middle, sd] = [p.mean + (q.mean - p.mean) * (p.sd / both) ** 2, (p.sd * q.sd) / both];
    const at = (z: number): number =>
      biasFactor(p, estimator, middle + z * sd) * biasFactor(q, estimator, middle + z * sd);
    const expected = (at(-Math.sqrt(3)) + 4 * at(0) + at(Math.sqrt(3))) / 6;
    return (p.weight * q.weight * normalDensity((p.mean - q.mean) / both) * expected) / both;
  });
  return Math.max(0, total);
}

export function knotsOf(mixture: Mixture, span?: number): Float64Array {
  const [weights, means, sds] = (["weight", "mean", "sd"] as const).map((name) =>
    Float64Array.from(mixture, (part) => part[name]),
  );
  return new KernelSum(means, weights, sds).knots(span);
}

/** (∫√f)^(4/5) (∫|bias curve|)^(1/5), which is (A.3). */
export function absoluteRoughnessOf(mixture: Mixture, estimator: Estimator): number {
  const knots = knotsOf(mixture, 12);
  const bias = (x: number): number => biasAt(mixture, estimator, x);
  const zeros = [...knots].flatMap((x, k) =>
    k > 0 && bias(x) * bias(knots[k - 1]) < 0 ? findRoot(bias, knots[k - 1], x, 1e-12) : [],
  );
  const absolute = integrateOver(risingDistinct([...knots, ...zeros]), (x) => Math.abs(bias(x)));
  return integrateOver(knots, (x) => Math.sqrt(densityAt(mixture, x))) ** 0.8 * absolute ** 0.2;
}
