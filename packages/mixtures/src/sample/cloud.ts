import { solveLower } from "@x/core";

/** Weighted points in several dimensions, flat and row by row. */
export interface Cloud {
  readonly dimension: number;
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** Weights are 1 unless given. */
export function flatRows(columns: readonly Float64Array[], weights?: Float64Array): Cloud {
  const [d, size] = [columns.length, columns[0].length];
  const points = new Float64Array(d * size);
  for (let j = 0; j < d; j++) for (let i = 0; i < size; i++) points[i * d + j] = columns[j][i];
  return { dimension: d, points, weights: weights ?? new Float64Array(size).fill(1) };
}

/** The rows less `origin`, in the coordinates where `factor` `factor`′ is the identity. */
export function sphereRows(
  { columns, weights }: { readonly columns: readonly Float64Array[]; readonly weights?: Float64Array },
  origin: ArrayLike<number>,
  factor: Float64Array,
): Cloud {
  const cloud = flatRows(columns, weights);
  const { dimension: d, points } = cloud;
  for (let k = 0; k < points.length; k += d) for (let j = 0; j < d; j++) points[k + j] -= origin[j];
  solveLower(factor, points, points);
  return cloud;
}
