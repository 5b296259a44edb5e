import { cubicShares } from "../kernel/cells.js";
import { CellIndex } from "../lattice/cell-index.js";
import { type Cloud, flatRows } from "../sample/cloud.js";
import { mergeRows } from "../sample/merge.js";

export const NODES_PER_UNIT = 4;

/** Cubic binning of a plane onto a lattice of step ¼. The points that it returns are the whole-number places of nodes, by row. */
export function binCloud({ points, weights }: Cloud): Cloud {
  const cells = new CellIndex(2);
  const cell = new Float64Array(2);
  // For each cell, Σ w s^a t^b with a and b up to 3.
  const moments: Float64Array[] = [];
  for (let i = 0; i < weights.length; i++) {
    cell[0] = Math.floor(points[2 * i] * NODES_PER_UNIT + 0.5);
    cell[1] = Math.floor(points[2 * i + 1] * NODES_PER_UNIT + 0.5);
    const number = cells.add(cell);
    moments[number] ??= new Float64Array(16);
    const own = moments[number];
    const s = points[2 * i] * NODES_PER_UNIT - cell[0];
    const t = points[2 * i + 1] * NODES_PER_UNIT - cell[1];
    for (let a = 0, row = weights[i]; a < 16; a += 4, row *= s) {
      for (let b = 0, term = row; b < 4; b++, term *= t) own[a + b] += term;
    }
  }
  const nodes = new CellIndex(2);
  const masses: number[] = [];
  moments.forEach((m, number) => {
    const rows = [0, 4, 8, 12].map((a) => cubicShares(m[a], m[a + 1], m[a + 2], m[a + 3]));
    for (let b = 0; b < 4; b++) {
      cubicShares(rows[0][b], rows[1][b], rows[2][b], rows[3][b]).forEach((share, a) => {
        cell[0] = cells.cells[2 * number] + a;
        cell[1] = cells.cells[2 * number + 1] + b;
        const node = nodes.add(cell);
        masses[node] = (masses[node] ?? 0) + share;
      });
    }
  });
  const axes = [0, 1].map((j) => new Float64Array(nodes.size).map((_, k) => nodes.cells[2 * k + j]));
  const sorted = mergeRows(axes, new Float64Array(masses));
  return flatRows(sorted.columns, sorted.weights);
}

/** Visits each lag of the lattice within `reach` once, with the weight of all pairs of nodes that lie so far apart. */
export function visitLags(
  nodes: Cloud,
  reach: number,
  visit: (z: Float64Array, q: number, weight: number) => void,
): void {
  const most = Math.floor(reach * NODES_PER_UNIT);
  const z = new Float64Array(2);
  for (let rows = 0; rows <= most; rows++) {
    const half = Math.floor(Math.sqrt(most * most - rows * rows));
    lagsAcross(nodes, rows, half).forEach((weight, k) => {
      z[0] = rows / NODES_PER_UNIT;
      z[1] = (k - half) / NODES_PER_UNIT;
      visit(z, z[0] * z[0] + z[1] * z[1], rows > 0 ? 2 * weight : weight);
    });
  }
}

/** The weight of the pairs of nodes that are `rows` apart on the first axis, and from −`half` to `half` on the second. */
function lagsAcross({ points, weights }: Cloud, rows: number, half: number): Float64Array {
  const lags = new Float64Array(2 * half + 1);
  const size = weights.length;
  for (let a = 0, from = 0, to = 0; a < size; a++) {
    const row = points[2 * a] + rows;
    const first = points[2 * a + 1] - half;
    const last = first + 2 * half;
    while (from < size && (points[2 * from] < row || (points[2 * from] === row && points[2 * from + 1] < first)))
      from++;
    while (to < size && (points[2 * to] < row || (points[2 * to] === row && points[2 * to + 1] <= last))) to++;
    const weight = weights[a];
    if (to - from === lags.length) for (let k = 0; k < lags.length; k++) lags[k] += weight * weights[from + k];
    else for (let b = from; b < to; b++) lags[(points[2 * b + 1] - first) | 0] += weight * weights[b];
  }
  return lags;
}
