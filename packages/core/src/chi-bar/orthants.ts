import { orderOf } from "../linear/matrix.js";
import { gaussLegendre } from "../quadrature/gauss-legendre.js";

const NODES = 16;

/**
 * P(N(0, V) > 0) by Plackett's (1954) identity: the correlations of the first coordinate grow from 0, and the
 * derivative in each is an orthant probability in two dimensions fewer.
 */
export class Orthants {
  /** The recursion has one matrix of each order in hand at a time. */
  private readonly matrices: Float64Array[];
  private readonly places: readonly number[];
  private readonly weights: readonly number[];

  constructor(largestOrder: number) {
    this.matrices = Array.from({ length: largestOrder + 1 }, (_, order) => new Float64Array(order * order));
    // The nodes crowd towards the end of the path, where a nearly singular V makes the integrand steep.
    const { nodes, weights } = gaussLegendre(NODES);
    this.places = nodes.map((node) => 1 - ((1 - node) / 2) ** 3);
    this.weights = weights.map((weight, p) => (weight * 1.5 * ((1 - nodes[p]) / 2) ** 2) / (2 * Math.PI));
  }

  chance(covariance: Float64Array): number {
    const order = orderOf(covariance);
    this.matrices[order].set(covariance);
    return this.chanceAt(order);
  }

  private chanceAt(order: number): number {
    const v = this.matrices[order];
    if (order <= 1) return order === 0 ? 1 : 0.5;
    if (order === 2) return 0.25 + arcsine(v, 2, 0, 1) / (2 * Math.PI);
    if (order === 3) return 0.125 + (arcsine(v, 3, 0, 1) + arcsine(v, 3, 0, 2) + arcsine(v, 3, 1, 2)) / (4 * Math.PI);

    const rest = this.matrices[order - 1];
    for (let a = 1, k = 0; a < order; a++) for (let b = 1; b < order; b++) rest[k++] = v[a * order + b];
    let chance = this.chanceAt(order - 1) / 2;
    for (let j = 1; j < order; j++) {
      const angle = arcsine(v, order, 0, j);
      if (angle === 0) continue;
      const correlation = Math.sin(angle);
      for (let p = 0; p < NODES; p++) {
        this.condition(order, j, Math.sin(angle * this.places[p]) / correlation);
        chance += this.weights[p] * angle * this.chanceAt(order - 2);
      }
    }
    return Math.max(0, chance);
  }

  /** The covariance of the others given coordinates 0 and j, with those of coordinate 0 multiplied by `growth`. */
  private condition(order: number, j: number, growth: number): void {
    const v = this.matrices[order];
    const given = this.matrices[order - 2];
    const pull = (growth * growth) / v[0];
    const left = v[j * order + j] - pull * v[j] * v[j];
    for (let a = 1, k = 0; a < order; a++) {
      if (a === j) continue;
      const slope = (v[a * order + j] - pull * v[a] * v[j]) / left;
      for (let b = 1; b < order; b++) {
        if (b !== j)
          given[k++] = v[a * order + b] - pull * v[a] * v[b] - slope * (v[b * order + j] - pull * v[b] * v[j]);
      }
    }
  }
}

function arcsine(v: Float64Array, order: number, i: number, j: number): number {
  const correlation = v[i * order + j] / Math.sqrt(v[i * order + i] * v[j * order + j]);
  // Rounding can leave a variance at or under 0 where V is all but singular.
  return Math.asin(Math.max(-1, Math.min(1, correlation || 0)));
}
