import { sum } from "@x/core";
import {
  diagonalise,
  diagonalsOf,
  fromAxes,
  fromDiagonals,
  halfAngle,
  identities,
  inAxes,
  logProduct,
  sumBlocks,
  turn,
  turnBlock,
  whitenBlock,
  writePrecision,
} from "./blocks.js";
import { type CovarianceModel, isDiagonal, ruleOf } from "./models.js";
import { copyOf, zeros } from "./pool.js";

/** The covariances that maximise the expected log likelihood, and the orientations if they were iterated for. */
export interface Covariances {
  readonly covariances: Float64Array;
  readonly axes?: Float64Array;
}

/** Inner iterations stop after so many rounds, or at this relative change. */
export interface Effort {
  readonly sweeps: number;
  readonly tolerance: number;
}

/** Enough to tell good starts from bad, to bring a log likelihood within 1e-4, and to converge. */
export const BRIEF: Effort = { sweeps: 3, tolerance: 1e-3 };
export const FAIR: Effort = { sweeps: 20, tolerance: 1e-6 };
export const THOROUGH: Effort = { sweeps: 500, tolerance: 1e-12 };

/**
 * The covariance M-step of every model (Celeux and Govaert 1995), from scatters W_k and sizes n_k. Inner iterations
 * start from the `previous` covariances, so that even one round cannot lose ground.
 */
export function fitCovariances(
  model: CovarianceModel,
  scatters: Float64Array,
  sizes: Float64Array,
  d: number,
  effort: Effort,
  previous?: Covariances,
): Covariances {
  const rule = ruleOf(model);
  if (d === 1) return { covariances: shareOut(rule, scatters, sizes, d, effort) };
  if (isDiagonal(model)) {
    const variances = shareOut(rule, diagonalsOf(scatters, d), sizes, d, effort, previous);
    return { covariances: fromDiagonals(variances, d) };
  }
  if (model === "EVE" || model === "VVE") return fitCommonAxes(rule, scatters, sizes, d, effort, previous?.axes);
  if (model === "EEV" || model === "VEV") {
    const axes = previous?.axes ? copyOf(previous.axes) : identities(sizes.length, d);
    const variances = shareOut(rule, diagonalise(scatters, axes, d, effort.tolerance), sizes, d, effort, previous);
    return { covariances: fromAxes(variances, axes, d), axes };
  }
  return { covariances: shareOut(rule, scatters, sizes, d, effort, previous) };
}

/** Applies a rule for volume and shape to blocks that are whole matrices, or only their diagonals. */
function shareOut(
  rule: string,
  blocks: Float64Array,
  sizes: Float64Array,
  d: number,
  effort: Effort,
  previous?: Covariances,
): Float64Array {
  const size = blocks.length / sizes.length;
  const shared = zeros(blocks.length);
  const put = (k: number, source: Float64Array, from: number, factor: number): void => {
    for (let i = 0; i < size; i++) shared[k * size + i] = factor * source[from + i];
  };
  const n = sum(sizes);
  if (rule === "EI") return shared.fill(sum(blocks) / (n * d));
  if (rule === "VI") {
    for (let k = 0; k < sizes.length; k++) {
      let trace = 0;
      for (let a = 0; a < d; a++) trace += blocks[k * d + a];
      for (let a = 0; a < d; a++) shared[k * d + a] = trace / (sizes[k] * d);
    }
  } else if (rule === "VV") {
    for (let k = 0; k < sizes.length; k++) put(k, blocks, k * size, 1 / sizes[k]);
  } else if (rule === "EE") {
    const pooled = sumBlocks(blocks, size, () => 1);
    for (let k = 0; k < sizes.length; k++) put(k, pooled, 0, 1 / n);
  } else if (rule === "EV") {
    const volumes = volumesOf(blocks, size, d);
    const volume = sum(volumes) / n;
    for (let k = 0; k < sizes.length; k++) put(k, blocks, k * size, volume / volumes[k]);
  } else {
    const volumes = previous ? tracesOf(previous.covariances, d) : sizes.map(() => 1);
    const shape = fitCommonShape(blocks, sizes, d, effort, volumes);
    for (let k = 0; k < sizes.length; k++) put(k, shape, 0, volumes[k]);
  }
  return shared;
}

/** |M|^(1/d) of each block; NaN or 0 for a singular one. */
function volumesOf(blocks: Float64Array, size: number, d: number): Float64Array {
  const volumes = zeros(blocks.length / size);
  const work = size === d ? blocks : copyOf(blocks);
  for (let k = 0; k < volumes.length; k++) {
    const logDeterminant = size === d ? logProduct(blocks, k * d, 1, d) : whitenBlock(work, k * size, d);
    volumes[k] = Math.exp(logDeterminant / d);
  }
  return volumes;
}

/** Among covariances of one shape, the traces are in proportion to the volumes. */
function tracesOf(covariances: Float64Array, d: number): Float64Array {
  const traces = zeros(covariances.length / (d * d));
  for (let k = 0; k < traces.length; k++) for (let a = 0; a < d; a++) traces[k] += covariances[(k * d + a) * d + a];
  return traces;
}

/** Σ_k = λ_k C, by turns: C = Σ W_k/λ_k over n, and λ_k = tr(W_k C⁻¹)/(d n_k). It updates `volumes` and returns C. */
function fitCommonShape(
  blocks: Float64Array,
  sizes: Float64Array,
  d: number,
  effort: Effort,
  volumes: Float64Array,
): Float64Array {
  const size = blocks.length / sizes.length;
  const n = sum(sizes);
  const [shape, work, inverse] = [zeros(size), zeros(size), zeros(size)];
  for (let sweep = 0, change = 1; sweep < effort.sweeps && change > effort.tolerance; sweep++) {
    for (let i = 0; i < size; i++) shape[i] = 0;
    for (let k = 0; k < sizes.length; k++) {
      const factor = 1 / (n * volumes[k]);
      for (let i = 0; i < size; i++) shape[i] += factor * blocks[k * size + i];
    }
    if (size === d) for (let a = 0; a < d; a++) inverse[a] = 1 / shape[a];
    else {
      work.set(shape);
      if (Number.isNaN(whitenBlock(work, 0, d))) return shape.fill(0);
      writePrecision(work, 0, d, inverse);
    }
    change = 0;
    for (let k = 0; k < sizes.length; k++) {
      let trace = 0;
      for (let i = 0; i < size; i++) trace += blocks[k * size + i] * inverse[i];
      const volume = trace / (d * sizes[k]);
      change = Math.max(change, Math.abs(volume / volumes[k] - 1));
      volumes[k] = volume;
    }
  }
  return shape;
}

/** One orientation for all: the variances along it take turns with the best rotation in each plane. */
function fitCommonAxes(
  rule: string,
  scatters: Float64Array,
  sizes: Float64Array,
  d: number,
  effort: Effort,
  start?: Float64Array,
): Covariances {
  const axes = start ? copyOf(start) : identities(1, d);
  if (!start) {
    const pooled = sumBlocks(scatters, d * d, () => 1);
    diagonalise(pooled, axes, d);
  }
  const turned = inAxes(scatters, axes, d);
  let variances = shareOut(rule, diagonalsOf(turned, d), sizes, d, effort);
  for (let sweep = 0, change = 1; sweep < effort.sweeps && change > effort.tolerance; sweep++) {
    change = 0;
    for (let a = 0; a < d; a++) {
      for (let b = a + 1; b < d; b++) {
        // Turning by θ changes Σ tr(W_k Σ_k⁻¹) to a constant − along·cos 2θ − across·sin 2θ.
        let along = 0;
        let across = 0;
        for (let k = 0, at = 0; k < sizes.length; k++, at += d * d) {
          const gap = 1 / variances[k * d + b] - 1 / variances[k * d + a];
          along += (gap * (turned[at + a * d + a] - turned[at + b * d + b])) / 2;
          across += gap * turned[at + a * d + b];
        }
        const { cos, sin } = halfAngle(along, across);
        for (let at = 0; at < turned.length; at += d * d) turnBlock(turned, at, d, a, b, cos, sin);
        turn(axes, a * d, b * d, 1, d, cos, sin);
        change = Math.max(change, Math.abs(sin));
      }
    }
    variances = shareOut(rule, diagonalsOf(turned, d), sizes, d, effort);
  }
  return { covariances: fromAxes(variances, axes, d), axes };
}
