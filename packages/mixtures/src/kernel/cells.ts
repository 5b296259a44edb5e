import { sortTogether, twoNodeRule } from "@x/core";
import { columnSimd } from "../compiled/column.js";
import type { Atoms } from "../sample/merge.js";

/** Receives a cell's number and Σw, Σwt, Σwt² and Σwt³, where t in [−½, ½] is a value's place in the cell. */
type CellVisitor = (cell: number, m0: number, m1: number, m2: number, m3: number) => void;

/** Values with weights, which are 1 if absent, and a point in their bulk, such as the median. */
export interface Spread {
  readonly values: Float64Array;
  readonly weights?: Float64Array;
  readonly middle: number;
}

const MOST_DENSE_CELLS = 1 << 16;
const RUN = 2048;

/**
 * Visits the occupied cells of width `step` in rising order. Those near the middle are held in an array, and only the
 * values beyond them are sorted, so that neither time nor memory depends on the range.
 */
function visitCells({ values, weights, middle }: Spread, step: number, visit: CellVisitor): void {
  let reach = 0;
  for (let i = 0; i < values.length; i += 1 + (values.length >> 8))
    reach = Math.max(reach, Math.abs(values[i] - middle));
  const half = Math.min(MOST_DENSE_CELLS, 4 * values.length, (4 * reach) / step + 8) >> 1;
  const dense = new Float64Array(4 * (2 * half + 1));
  const far: number[] = [];
  (values.length < RUN ? addNearValues : addNearValuesBySimd)(values, weights, middle, 1 / step, dense, far);
  const rows = new Float64Array(far);
  const places = rows.map((i) => (values[i] - middle) * (1 / step));
  const masses = rows.map((i) => (weights ? weights[i] : 1));
  sortTogether(places, masses);
  let next = 0;
  const moments = new Float64Array(4);
  const visitFar = (limit: number): void => {
    while (next < places.length && places[next] <= limit) {
      const cell = Math.floor(places[next] + 0.5);
      moments.fill(0);
      for (; Math.floor(places[next] + 0.5) === cell; next++) addMoments(moments, 0, masses[next], places[next] - cell);
      visit(cell, moments[0], moments[1], moments[2], moments[3]);
    }
  };
  visitFar(0);
  for (let k = 0; k < dense.length; k += 4) {
    if (dense[k] > 0) visit(k / 4 - half, dense[k], dense[k + 1], dense[k + 2], dense[k + 3]);
  }
  visitFar(Infinity);
}

/** Adds each value to the moments of its cell in `dense`, or lists its index in `far`. */
function addNearValues(
  values: Float64Array,
  weights: Float64Array | undefined,
  middle: number,
  perUnit: number,
  dense: Float64Array,
  far: number[],
): void {
  const count = dense.length >> 2;
  const half = count >> 1;
  for (let i = 0; i < values.length; i++) {
    const place = (values[i] - middle) * perUnit;
    const shifted = place + (half + 0.5);
    if (shifted >= 0 && shifted < count) {
      const cell = shifted | 0;
      addMoments(dense, cell << 2, weights === undefined ? 1 : weights[i], place - (cell - half));
    } else far.push(i);
  }
}

const addNearValuesBySimd: typeof addNearValues = (values, weights, middle, perUnit, dense, far) => {
  const start = dense.length;
  const simd = columnSimd(start + 2 * RUN);
  if (!simd) {
    addNearValues(values, weights, middle, perUnit, dense, far);
    return;
  }
  const { heap, functions } = simd;
  heap.fill(0, 0, start);
  for (let from = 0; from < values.length; from += RUN) {
    const count = Math.min(RUN, values.length - from);
    heap.set(values.subarray(from, from + count), start);
    if (weights) heap.set(weights.subarray(from, from + count), start + RUN);
    const beyond = functions.addToCells(start >> 2, start, weights ? start + RUN : -1, count, middle, perUnit);
    for (let k = 0; k < beyond; k++) far.push(from + heap[start + k]);
  }
  dense.set(heap.subarray(0, start));
};

function addMoments(moments: Float64Array, k: number, weight: number, t: number): void {
  moments[k] += weight;
  moments[k + 1] += weight * t;
  moments[k + 2] += weight * t * t;
  moments[k + 3] += weight * t * t * t;
}

/**
 * Replaces the values in each cell by the two Gauss nodes that have their first three moments. The weights stay
 * positive, and a sum of a smooth kernel of width h changes by about (step/h)⁴/1000 of its peak at most.
 */
export function condenseInCells(spread: Spread, step: number): Atoms {
  const [values, weights]: number[][] = [[], []];
  let current = 0;
  const add = (t: number, weight: number): void => {
    if (!(weight > 0)) return;
    values.push(spread.middle + (current + Math.max(-0.5, Math.min(0.5, t))) * step);
    weights.push(weight);
  };
  visitCells(spread, step, (cell, m0, m1, m2, m3) => {
    current = cell;
    twoNodeRule(m0, m1, m2, m3, add);
  });
  return { values: new Float64Array(values), weights: new Float64Array(weights) };
}

/** The values for cells of a given width: themselves, or a condensed copy that serves as well. */
export type SpreadFor = (step: number) => Spread;

/** Condenses once, in cells of width `finest`, for all later passes with cells at least twice as wide. */
export function condensedOnce(spread: Spread, finest: number): SpreadFor {
  let copy: Spread | undefined;
  return (step) => {
    if (!(step >= 2 * finest && finest > 1e-9 * Math.abs(spread.middle))) return spread;
    copy ??= { ...condenseInCells(spread, finest), middle: spread.middle };
    return copy;
  };
}

/**
 * Shares each weight among the four nearest nodes of a lattice as cubic interpolation does, with an error of order
 * step⁴ where linear binning has step². Node k lies at `middle` + (k − ½) `step`; only nodes in use are listed.
 */
export function binCubically(spread: Spread, step: number): { nodes: Float64Array; weights: Float64Array } {
  const [nodes, weights]: number[][] = [[], []];
  visitCells(spread, step, (cell, m0, m1, m2, m3) => {
    cubicShares(m0, m1, m2, m3).forEach((share, k) => {
      const node = cell - 1 + k;
      const back = nodes.length > 0 ? nodes[nodes.length - 1] - node : -1;
      if (back >= 0 && nodes[nodes.length - 1 - back] === node) weights[nodes.length - 1 - back] += share;
      else {
        nodes.push(node);
        weights.push(share);
      }
    });
  });
  return { nodes: new Float64Array(nodes), weights: new Float64Array(weights) };
}

/** The Lagrange weights of the nodes −3/2, −1/2, 1/2 and 3/2, from the moments of t. */
export function cubicShares(m0: number, m1: number, m2: number, m3: number): [number, number, number, number] {
  const outerEven = m2 / 4 - m0 / 16;
  const outerOdd = m3 / 6 - m1 / 24;
  const innerEven = (9 * m0) / 16 - m2 / 4;
  const innerOdd = (9 * m1) / 8 - m3 / 2;
  return [outerEven - outerOdd, innerEven - innerOdd, innerEven + innerOdd, outerEven + outerOdd];
}
