// The large-sample laws of the estimates and of the statistic: theorems 1 to 3 of Basu, Mandal, Martin and Pardo.
import {
  cholesky,
  choleskyInverse,
  choleskySolve,
  diagonalOf,
  multiply,
  sandwich,
  symmetricEigen,
  transpose,
} from "@x/core";
import type { Density, Model } from "./families/density.js";
import type { Restriction } from "./fit/restriction.js";

/** J⁻¹ and V = J⁻¹KJ⁻¹, by the point. */
interface Sandwich {
  readonly bread: Float64Array;
  readonly covariance: Float64Array;
}

/** `null` if K does not exist or J is singular. */
export function sandwichAt(density: Density, b: number): Sandwich | null {
  const [single, double] = [density.moments(b), density.moments(2 * b)];
  const factor = single && cholesky(single.second);
  if (!factor || !double) return null;
  const { first } = single;
  const meat = double.second.map((x, k) => x - first[Math.floor(k / first.length)] * first[k % first.length]);
  const bread = choleskyInverse(factor);
  return { bread, covariance: sandwich(bread, meat) };
}

/** The variances of the parameters from n observations, given the covariance of the point from one. */
export function variancesOf({ axes }: Model, { point }: Density, n: number, covariance?: Float64Array): Float64Array {
  if (!covariance) return point.map(() => Number.NaN);
  return diagonalOf(covariance).map((x, j) => (Math.max(0, x) * axes[j].slope(point[j]) ** 2) / n);
}

export interface NullLaw {
  /** Of the restricted estimate. */
  readonly covariance: Float64Array;
  /** Those of ABKB that are not 0, over exp(c level), falling. */
  readonly eigenvalues: Float64Array;
  /** The noncentrality of each eigenvalue's term from one observation, where the truth has these values of g. */
  noncentralities(g: Float64Array): Float64Array;
}

/** With P = J⁻¹G(G′J⁻¹G)⁻¹ and G′VG = LL′, BKB is PLL′P′, so the eigenvalues are those of L′P′APL. */
export function nullLawAt(density: Density, restriction: Restriction, b: number, c: number): NullLaw | null {
  const [parts, tested] = [sandwichAt(density, b), density.moments(c)];
  if (!parts || !tested) return null;
  const [size, count] = [density.point.length, restriction.count];
  const rows = restriction.jacobian(density);
  const [inner, root] = [cholesky(sandwich(rows, parts.bread)), cholesky(sandwich(rows, parts.covariance))];
  if (!inner || !root) return null;
  const pulls = multiply(choleskyInverse(inner), multiply(rows, parts.bread, size), count);
  const rootRows = transpose(root, count);
  const { values, vectors } = symmetricEigen(sandwich(multiply(rootRows, pulls, count), tested.second));
  const keep = multiply(transpose(pulls, size), rows, count).map((x, k) => (k % (size + 1) === 0 ? 1 : 0) - x);
  return {
    covariance: sandwich(keep, parts.covariance),
    eigenvalues: values.map((value) => (1 + c) * Math.max(0, value)),
    noncentralities: (g) =>
      multiply(vectors, multiply(rootRows, choleskySolve(root, g), count), count).map((x) => x * x),
  };
}
