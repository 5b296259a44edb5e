import { cubicShares } from "../kernel/cells.js";
import { decay } from "../lattice/decay.js";
import { LARGE_GROUP, type NormalGroup } from "./normal-group.js";

type Axis = readonly number[];

const REACH = 6;
/** Cubic binning at this many nodes in an sd changes a curve by under 2e-5 of its peak. */
const NODES_PER_SD = 8;
const MOST_NODES = 4e6;

function stepOf(axis: Axis): number {
  return (axis[axis.length - 1] - axis[0]) / (axis.length - 1);
}

/** Adds two-dimensional components to a grid with evenly spaced axes, which has a row for each x. */
export function paint(group: NormalGroup, x: Axis, y: Axis, surface: readonly Float64Array[]): void {
  const { weights, scales, factor } = group;
  const perColumn = Math.ceil((NODES_PER_SD * stepOf(y)) / factor[3]);
  const margin = Math.ceil((REACH * factor[3] * perColumn) / stepOf(y));
  const isCheap = x.length * (y.length * perColumn + 2 * margin) < MOST_NODES && margin < weights.length / 10;
  if (weights.length > LARGE_GROUP && !scales && isCheap) paintBinned(group, x, y, surface, perColumn, margin);
  else paintEach(group, x, y, surface);
}

/** Calls `visit` with each row that a component reaches: its peak along the row, and the y and the sd of that peak. */
function visitSections(
  { weights, centres, factor, scales }: NormalGroup,
  x: Axis,
  visit: (row: number, peak: number, middle: number, sd: number) => void,
): void {
  const step = stepOf(x);
  for (let i = 0; i < weights.length; i++) {
    const scale = scales ? scales[i] : 1;
    const xSd = factor[0] * scale;
    const ySd = factor[3] * scale;
    const peak = weights[i] / (2 * Math.PI * xSd * ySd);
    const last = Math.min(x.length - 1, (centres[2 * i] + REACH * xSd - x[0]) / step);
    for (let row = Math.max(0, Math.ceil((centres[2 * i] - REACH * xSd - x[0]) / step)); row <= last; row++) {
      const u = (x[row] - centres[2 * i]) / xSd;
      visit(row, peak * decay(0.5 * u * u), centres[2 * i + 1] + factor[2] * scale * u, ySd);
    }
  }
}

/** Along y a normal curve takes two products a step, and no `exp`. */
function paintEach(group: NormalGroup, x: Axis, y: Axis, surface: readonly Float64Array[]): void {
  const yStep = stepOf(y);
  visitSections(group, x, (row, peak, middle, sd) => {
    const step = yStep / sd;
    const place = (middle - y[0]) / yStep;
    const first = Math.max(0, Math.ceil(place - REACH / step));
    const last = Math.min(y.length - 1, Math.floor(place + REACH / step));
    const v = (first - place) * step;
    const damping = decay(step * step);
    let height = peak * decay(0.5 * v * v);
    let ratio = Math.exp(-step * (v + step / 2));
    const line = surface[row];
    for (let column = first; column <= last; column++) {
      line[column] += height;
      height *= ratio;
      ratio *= damping;
    }
  });
}

/** All sections have one sd, so each row is binned, with `perColumn` nodes to a column, and then convolved once. */
function paintBinned(
  group: NormalGroup,
  x: Axis,
  y: Axis,
  surface: readonly Float64Array[],
  perColumn: number,
  margin: number,
): void {
  const step = stepOf(y) / perColumn;
  const length = (y.length - 1) * perColumn + 2 * margin + 1;
  const nodes = new Float64Array(x.length * length);
  visitSections(group, x, (row, peak, middle) => {
    const place = (middle - y[0]) / step + margin;
    if (!(place >= 1 && place < length - 2)) return;
    const t = place - (place | 0) - 0.5;
    const shares = cubicShares(peak, peak * t, peak * t * t, peak * t * t * t);
    const first = row * length + (place | 0) - 1;
    nodes[first] += shares[0];
    nodes[first + 1] += shares[1];
    nodes[first + 2] += shares[2];
    nodes[first + 3] += shares[3];
  });
  const curve = new Float64Array(2 * margin + 1).map((_, k) =>
    decay(0.5 * (((k - margin) * step) / group.factor[3]) ** 2),
  );
  const least = group.weights.some((weight) => weight < 0) ? -Infinity : 0;
  surface.forEach((line, row) => {
    for (let column = 0; column < line.length; column++) {
      const first = row * length + column * perColumn;
      let total = 0;
      for (let k = 0; k < curve.length; k++) total += curve[k] * nodes[first + k];
      line[column] += Math.max(least, total);
    }
  });
}
