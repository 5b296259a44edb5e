// Normal mixtures as the truth of a simulation, and the errors of their estimates.
import {
  categoricalSampler,
  cholesky,
  choleskyLogDeterminant,
  dot,
  multiply,
  type RandomStream,
  solveLower,
  sum,
} from "@x/core";
import { exactMise, type MultinormalComponent, marronWandDensity, type NormalComponent } from "@x/mixtures";

export type Mixture = readonly (NormalComponent | MultinormalComponent)[];

function flatten(component: Mixture[number]): { weight: number; mean: Float64Array; covariance: Float64Array } {
  const covariance = "sd" in component ? [component.sd ** 2] : component.covariance.flat();
  return {
    weight: component.weight,
    mean: new Float64Array([component.mean].flat()),
    covariance: new Float64Array(covariance),
  };
}

/** A sample, as rows. */
export function drawRows(truth: Mixture, n: number, random: RandomStream): number[][] {
  const parts = truth.map(flatten).map((part) => ({ ...part, factor: cholesky(part.covariance) as Float64Array }));
  const pick = categoricalSampler(parts.map(({ weight }) => weight));
  return Array.from({ length: n }, () => {
    const { mean, factor } = parts[pick(random)];
    const gaps = multiply(
      factor,
      mean.map(() => random.normal()),
      mean.length,
    );
    return Array.from(mean, (centre, j) => centre + gaps[j]);
  });
}

/** A sample of one column. */
export function drawValues(truth: Mixture, n: number, random: RandomStream): number[] {
  return drawRows(truth, n, random).flat();
}

function overlap(f: Mixture, g: Mixture): number {
  const others = g.map(flatten);
  const terms = f.map(flatten).flatMap((a) =>
    others.map((b) => {
      const factor = cholesky(a.covariance.map((entry, i) => entry + b.covariance[i])) as Float64Array;
      const white = solveLower(
        factor,
        a.mean.map((x, j) => x - b.mean[j]),
      );
      const exponent = dot(white, white) + choleskyLogDeterminant(factor) + white.length * Math.log(2 * Math.PI);
      return a.weight * b.weight * Math.exp(-exponent / 2);
    }),
  );
  return sum(terms);
}

/** ∫(f − g)². */
export function squaredError(f: Mixture, g: Mixture): number {
  return overlap(f, f) - 2 * overlap(f, g) + overlap(g, g);
}

/** Half of N(−shift, I) and half of N(shift, I), with the shift on every axis. */
export function twoGroups(shift: number, dimension: number = 1): Mixture {
  return [-shift, shift].map((mean) =>
    dimension === 1
      ? { weight: 0.5, mean, sd: 1 }
      : { ...correlated(0, dimension), weight: 0.5, mean: Array(dimension).fill(mean) },
  );
}

/** A standard normal whose correlations fall as a power of the lag. */
export function correlated(correlation: number, dimension: number): MultinormalComponent {
  const axes = Array.from({ length: dimension }, (_, j) => j);
  const covariance = axes.map((a) => axes.map((b) => correlation ** Math.abs(a - b)));
  return { weight: 1, mean: axes.map(() => 0), covariance };
}

export function marronWand(number: number): readonly NormalComponent[] {
  return marronWandDensity(number).components;
}

/** The yardstick of Priebe and Marchette (2000): the MISE of the kernel estimate with h = σ(4/(3n))^(1/5). */
export function normalRuleMise(truth: readonly NormalComponent[], n: number): number {
  const centre = sum(truth.map(({ weight, mean }) => weight * mean));
  const variance = sum(truth.map(({ weight, mean, sd }) => weight * (sd ** 2 + (mean - centre) ** 2)));
  const bandwidth = Math.sqrt(variance) * (4 / (3 * n)) ** 0.2;
  return Number(exactMise(truth, { sampleSize: n, bandwidth }).exactMise.kernel.mise);
}
