import { symmetricEigen } from "@x/core";
import { CellIndex, groupItems } from "../lattice/cell-index.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import type { Cloud } from "../sample/cloud.js";

/** The side of a cube in bandwidths: where the data are smooth at that scale, and where they have spikes. */
const SIDE = { smooth: 0.5, spiky: 1 / 16 };

/**
 * Fewer points with nearly the same kernel sums, for points in units of the bandwidth. The rows of a crowded cube give
 * way to 2d points that have their mean and covariance (Julier and Uhlmann 1997).
 */
export function condenseCloud(cloud: Cloud): Cloud {
  const rough = inCubes(cloud, SIDE.smooth);
  const d = cloud.dimension;
  const peak = new GaussianSums(rough.points, d, rough.weights).at(rough.heaviest.centre);
  // In smooth data a cube holds side^d / (2π)^(d/2) of the kernel sum at its centre.
  const isSmooth = rough.heaviest.weight < 1.5 * peak * (SIDE.smooth / Math.sqrt(2 * Math.PI)) ** d;
  return isSmooth ? rough : inCubes(cloud, SIDE.spiky);
}

function inCubes(
  { dimension: d, points, weights }: Cloud,
  side: number,
): Cloud & { heaviest: { centre: Float64Array; weight: number } } {
  const cubes = new CellIndex(d);
  const cube = new Float64Array(d);
  const cubeOf = new Int32Array(weights.length);
  for (let i = 0; i < weights.length; i++) {
    for (let j = 0; j < d; j++) cube[j] = Math.floor(points[i * d + j] / side);
    cubeOf[i] = cubes.add(cube);
  }
  const { order, starts } = groupItems(cubeOf, cubes.size);
  const [kept, masses]: number[][] = [[], []];
  let heaviest = { centre: points.subarray(0, d), weight: 0 };
  for (let g = 0; g < cubes.size; g++) {
    const rows = order.subarray(starts[g], starts[g + 1]);
    if (rows.length <= 2 * d) {
      for (const i of rows) {
        for (let j = 0; j < d; j++) kept.push(points[i * d + j]);
        masses.push(weights[i]);
      }
      continue;
    }
    const { weight, centre, covariance } = momentsOf({ dimension: d, points, weights }, rows);
    if (weight > heaviest.weight) heaviest = { centre, weight };
    const { values, vectors } = symmetricEigen(covariance);
    // Tied rows, or rows on a line, need fewer points.
    const axes = [...values.keys()].filter((k) => values[k] > 1e-12);
    if (axes.length === 0) {
      kept.push(...centre);
      masses.push(weight);
    }
    for (const k of axes) {
      for (const sign of [-1, 1]) {
        for (let j = 0; j < d; j++)
          kept.push(centre[j] + sign * Math.sqrt(axes.length * values[k]) * vectors[k * d + j]);
        masses.push(weight / (2 * axes.length));
      }
    }
  }
  return { dimension: d, points: new Float64Array(kept), weights: new Float64Array(masses), heaviest };
}

function momentsOf(
  { dimension: d, points, weights }: Cloud,
  rows: Int32Array,
): { weight: number; centre: Float64Array; covariance: Float64Array } {
  const [shift, products] = [new Float64Array(d), new Float64Array(d * d)];
  const first = rows[0] * d;
  let weight = 0;
  for (const i of rows) {
    weight += weights[i];
    for (let j = 0; j < d; j++) {
      const gap = weights[i] * (points[i * d + j] - points[first + j]);
      shift[j] += gap;
      for (let k = 0; k < d; k++) products[j * d + k] += gap * (points[i * d + k] - points[first + k]);
    }
  }
  return {
    weight,
    centre: shift.map((total, j) => points[first + j] + total / weight),
    covariance: products.map((total, k) => (total - (shift[Math.floor(k / d)] * shift[k % d]) / weight) / weight),
  };
}
