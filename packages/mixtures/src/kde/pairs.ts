import { sortTogether } from "@x/core";
import type { Cloud } from "../sample/cloud.js";
import { binCloud, NODES_PER_UNIT, visitLags } from "./plane-bins.js";

/** Receives the gap z between two points, q = |z|², and the weight of the ordered pairs that they stand for. */
type PairVisitor = (z: Float64Array, q: number, weight: number) => void;

/** Visits every pair of points that lie within `reach`, each point with itself too. */
export function visitPairs(cloud: Cloud, reach: number, visit: PairVisitor): void {
  const sorted = sortCloud(cloud, (i) => cloud.points[i * cloud.dimension]);
  const z = new Float64Array(cloud.dimension);
  for (let a = 0; a < sorted.weights.length; a++) {
    visit(z.fill(0), 0, sorted.weights[a] ** 2);
    visitPartners(sorted, a + 1, sorted.points, a, 2 * sorted.weights[a], reach, z, visit);
  }
}

/**
 * The same where that takes under about `budget` pairs. In two dimensions a large cloud is binned first. Otherwise some
 * points, spread evenly by weight and by distance from 0, are each paired with all: the sum over one point's partners
 * is smooth, so this is far steadier than a sample of single pairs. It returns whether all pairs were counted.
 */
export function visitPairsWithin(cloud: Cloud, reach: number, budget: number, visit: PairVisitor): boolean {
  const { dimension: d, points, weights } = cloud;
  const size = weights.length;
  const binned = d === 2 && size > MOST_UNBINNED ? binCloud(cloud) : undefined;
  // The nodes that one node reaches bound the work, and a lag costs a tenth of a visit.
  if (
    binned &&
    binned.weights.length * Math.min(binned.weights.length, 3 * (reach * NODES_PER_UNIT) ** 2) < 30 * budget
  ) {
    visitLags(binned, reach, visit);
    return true;
  }
  const count = Math.max(LEAST_PIVOTS, Math.floor(budget / size));
  if (size <= 2 * count) {
    visitPairs(cloud, reach, visit);
    return true;
  }
  const radius = (i: number): number => points.subarray(i * d, (i + 1) * d).reduce((total, x) => total + x * x, 0);
  const [pivots, sorted] = [sortCloud(cloud, radius), sortCloud(cloud, (i) => points[i * d])];
  const share = weights.reduce((a, b) => a + b) / count;
  const z = new Float64Array(d);
  for (let a = 0, due = 0.5; a < size; a++) {
    due += pivots.weights[a] / share;
    if (due >= 1) visitPartners(sorted, 0, pivots.points, a, Math.floor(due) * share, reach, z, visit);
    due %= 1;
  }
  return false;
}

const MOST_UNBINNED = 2000;
const LEAST_PIVOTS = 300;

function visitPartners(
  { dimension: d, points, weights }: Cloud,
  from: number,
  pivots: Float64Array,
  pivot: number,
  weight: number,
  reach: number,
  z: Float64Array,
  visit: PairVisitor,
): void {
  for (let b = from; b < weights.length; b++) {
    z[0] = points[b * d] - pivots[pivot * d];
    if (z[0] > reach) return;
    let q = z[0] * z[0];
    for (let j = 1; j < d; j++) {
      z[j] = points[b * d + j] - pivots[pivot * d + j];
      q += z[j] * z[j];
    }
    if (q < reach * reach) visit(z, q, weight * weights[b]);
  }
}

function sortCloud({ dimension: d, points, weights }: Cloud, keyOf: (i: number) => number): Cloud {
  const order = weights.map((_, i) => i);
  sortTogether(order.map(keyOf), order);
  return {
    dimension: d,
    points: points.map((_, k) => points[order[Math.floor(k / d)] * d + (k % d)]),
    weights: order.map((i) => weights[i]),
  };
}
