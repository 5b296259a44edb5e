import { multiply, normalQuantile, sum, transpose } from "@x/core";
import type { NormalGroup } from "./normal-group.js";

/** The steps of a Kronecker sequence (Roberts 2018), whose points fill a cube far more evenly than random ones. */
function kroneckerSteps(dimension: number): Float64Array {
  let root = 2;
  for (let k = 0; k < 50; k++) root = (1 + root) ** (1 / (dimension + 1));
  return new Float64Array(dimension).map((_, j) => root ** -(1 + j));
}

/** The points of that sequence, made standard normal. */
export function evenNormals(dimension: number, count: number): Float64Array {
  const steps = kroneckerSteps(dimension);
  return new Float64Array(dimension * count).map((_, k) =>
    normalQuantile((0.5 + (1 + Math.floor(k / dimension)) * steps[k % dimension]) % 1),
  );
}

/** Even draws from components, shared out in proportion to `shares`, and the component behind each. */
export function evenDraws(
  group: NormalGroup,
  shares: Float64Array,
  normals: Float64Array,
): { points: Float64Array; sources: Int32Array } {
  const { dimension: d, centres, factor } = group;
  const points = multiply(normals, transpose(factor, d), d);
  const sources = new Int32Array(points.length / d);
  const step = sum(shares) / sources.length;
  for (let k = 0, i = 0, reached = shares[0]; k < sources.length; k++) {
    while (reached < (k + 0.5) * step && i < shares.length - 1) reached += shares[++i];
    sources[k] = i;
    for (let j = 0; j < d; j++) points[k * d + j] += centres[i * d + j];
  }
  return { points, sources };
}
