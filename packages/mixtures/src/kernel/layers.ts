import { firstAtLeast, sortTogether } from "@x/core";
import { rangeOf } from "../sample/summaries.js";

/** Terms whose widths are within a factor of 2, by rising centre, so that those near a point form one run. */
export interface Layer {
  readonly centres: Float64Array;
  readonly weights: Float64Array;
  readonly widths: Float64Array;
  readonly narrowest: number;
  readonly widest: number;
  /** Σ |weight|. */
  readonly mass: number;
  /** The weight of the terms before an index, and from it on. */
  readonly before: Float64Array;
  readonly after: Float64Array;
}

/** Sorts the terms whose weight is not 0 into layers. */
export function toLayers(centres: Float64Array, weights: Float64Array, widths: number | Float64Array): Layer[] {
  const all = typeof widths === "number" ? new Float64Array(centres.length).fill(widths) : widths;
  const [narrowest, widest] = rangeOf(all);
  if (widest < 2 * narrowest && !weights.includes(0) && isRising(centres)) return [layerOf(centres, weights, all)];
  const octaves: number[][] = [];
  for (let i = 0; i < centres.length; i++) {
    if (weights[i] === 0) continue;
    const octave = Math.floor(Math.log2(all[i] / narrowest));
    octaves[octave] ??= [];
    octaves[octave].push(i);
  }
  return octaves.filter(Boolean).map((members) => {
    const order = new Float64Array(members);
    const take = (values: Float64Array): Float64Array => order.map((i) => values[i]);
    const sorted = take(centres);
    if (!isRising(sorted)) sortTogether(sorted, order);
    return layerOf(sorted, take(weights), take(all));
  });
}

function isRising(values: Float64Array): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] < values[i - 1]) return false;
  return true;
}

function layerOf(centres: Float64Array, weights: Float64Array, widths: Float64Array): Layer {
  const size = centres.length;
  const [before, after] = [new Float64Array(size + 1), new Float64Array(size + 1)];
  let mass = 0;
  for (let i = 0; i < size; i++) {
    before[i + 1] = before[i] + weights[i];
    after[size - 1 - i] = after[size - i] + weights[size - 1 - i];
    mass += Math.abs(weights[i]);
  }
  const [narrowest, widest] = rangeOf(widths);
  return { centres, weights, widths, narrowest, widest, mass, before, after };
}

/** The index of the centre nearest to x. */
export function nearestIn({ centres }: Layer, x: number): number {
  const i = Math.min(firstAtLeast(centres, x), centres.length - 1);
  return i > 0 && x - centres[i - 1] < centres[i] - x ? i - 1 : i;
}

/** A term is spread as exp(−t²) out to this t, which leaves e^−81 of it. */
const SPREAD = 9;
/** Where a node holds this share of all the weight, what the spreading left out is under 1e-15 of the sum. */
const LEAST_NODE_SHARE = 1e-20;

/**
 * The same Gaussian sum in fewer terms, or nothing where that does not pay. A normal curve of width h is two narrower
 * ones convolved, and the trapezoidal rule with steps of 3h/8 gives that integral to 1e-15 of itself. So each term can
 * be spread over a lattice, whose nodes are then terms of width h/√2, about 35 of which matter at any point.
 */
export function onLattice({ centres, weights, widths, narrowest, widest }: Layer): Layer | undefined {
  // A step of few binary digits makes the nodes' places exact.
  const grain = 2 ** (Math.floor(Math.log2(narrowest)) - 6);
  const step = grain * Math.floor((0.375 * narrowest) / grain);
  const side = Math.ceil((SPREAD * Math.sqrt(2 * widest ** 2 - narrowest ** 2)) / step);
  const size = centres.length;
  const isExact = Math.max(-centres[0], centres[size - 1]) < 2 ** 50 * grain;
  if (size < 2 * side || !isExact || !(rangeOf(weights)[0] > 0)) return undefined;
  let count = 2 * side + 1;
  for (let i = 1; i < size; i++) {
    count += Math.min(2 * side + 1, Math.round(centres[i] / step) - Math.round(centres[i - 1] / step));
  }
  if (count > 4 * size) return undefined;

  const [nodes, masses, rings] = [new Float64Array(count), new Float64Array(count), new Float64Array(side + 1)];
  const half = (narrowest * narrowest) / 2;
  for (let i = 0, end = 0, lastNode = -Infinity, rate = 0; i < size; i++) {
    const node = Math.round(centres[i] / step);
    for (let next = Math.max(lastNode + 1, node - side); next <= node + side; next++) nodes[end++] = next * step;
    lastNode = node + side;
    if (i === 0 || widths[i] !== widths[i - 1]) {
      rate = (step * step) / (2 * (widths[i] * widths[i] - half));
      fillRings(rings, rate);
    }
    spreadTerm(masses, end - 1 - side, weights[i], (node * step - centres[i]) / step, rate, rings);
  }
  return layerOf(nodes, masses, new Float64Array(count).fill(Math.sqrt(half)));
}

function fillRings(rings: Float64Array, rate: number): void {
  for (let k = 0; k < rings.length; k++) rings[k] = Math.exp(-rate * k * k);
}

/** Adds w √(rate/π) exp(−rate (k + offset)²) at `middle` + k, where `rings` holds exp(−rate k²). */
function spreadTerm(
  masses: Float64Array,
  middle: number,
  weight: number,
  offset: number,
  rate: number,
  rings: Float64Array,
): void {
  const rise = Math.exp(-2 * rate * offset);
  const fall = 1 / rise;
  let above = weight * Math.sqrt(rate / Math.PI) * Math.exp(-rate * offset * offset);
  let below = above;
  masses[middle] += above;
  for (let k = 1; k < rings.length; k++) {
    above *= rise;
    below *= fall;
    masses[middle + k] += above * rings[k];
    masses[middle - k] += below * rings[k];
  }
}

/** Whether a layer from `onLattice` gives the sum at x in full precision. Far out in a tail it does not. */
export function latticeServes(lattice: Layer, x: number): boolean {
  const i = nearestIn(lattice, x);
  return Math.abs(x - lattice.centres[i]) < lattice.widest && lattice.weights[i] > LEAST_NODE_SHARE * lattice.mass;
}
