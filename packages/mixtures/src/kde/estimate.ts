import { mean, sum } from "@x/core";
import { condenseInCells, type Spread, type SpreadFor } from "../kernel/cells.js";
import { KernelSum } from "../kernel/kernel-sum.js";
import { type KernelName, kernelNamed } from "../kernel/kernels.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import { type Atoms, mergeTies } from "../sample/merge.js";
import { rangeOf } from "../sample/summaries.js";
import { mirrorImages, type Support } from "./bounds.js";
import { type KernelEstimate, type KernelSettings, widestKernel } from "./law.js";

/** A larger sample is condensed before it is stored. */
export const MOST_STORED_ROWS = 10_000;
/** `at` values are exact sums while rows × points stay under this. */
export const MOST_EXACT_TERMS = 1e8;

/** Cells in one bandwidth that keep a condensed sum within 1e-4 of its peak. Corners need many. */
export const CELLS_PER_WIDTH: Record<KernelName, number> = {
  gaussian: 16,
  triweight: 32,
  biweight: 64,
  cosine: 64,
  epanechnikov: 256,
  triangular: 256,
  rectangular: 1024,
};

/** The data as an estimate with this kernel stores them: merged, or condensed if there are many. */
export function atomsFor(
  spread: Spread & { readonly spreadFor?: SpreadFor },
  bandwidth: number,
  kernel: KernelName,
): Atoms {
  if (spread.values.length <= MOST_STORED_ROWS) return mergeTies(spread.values, spread.weights);
  const step = bandwidth / CELLS_PER_WIDTH[kernel];
  const atoms = condenseInCells(spread.spreadFor?.(step) ?? spread, step);
  return kernel === "rectangular" && hasHeavyAtom(atoms, bandwidth) ? mergeTies(spread.values, spread.weights) : atoms;
}

/**
 * Atoms whose kernel sums are right to 1e-9 of themselves at these points. In cells of h/256 a Gaussian term u
 * bandwidths away errs by under 2e-13 u⁴ of itself, so that only a point far out in a tail needs all the rows sorted.
 */
export function exactAtomsFor(spread: Spread, bandwidth: number, kernel: KernelName, points: readonly number[]): Atoms {
  // An atom's place is rounded, which must be far under the error allowed.
  if (kernel === "gaussian" && points.every((x) => Math.abs(x) < 1e5 * bandwidth)) {
    const atoms = condenseInCells(spread, bandwidth / 256);
    const terms = new KernelSum(atoms.values, atoms.weights, bandwidth);
    const least = (1e-10 * sum(atoms.weights)) / bandwidth;
    if (points.every((x) => terms.value(x) > least)) return atoms;
  }
  return mergeTies(spread.values, spread.weights);
}

/** A rectangle's edge that cuts a cell misplaces up to about a third of an atom, however narrow the cell is. */
function hasHeavyAtom({ values, weights }: Atoms, bandwidth: number): boolean {
  const heaviest = weights.indexOf(rangeOf(weights)[1]);
  const reach = kernelNamed("rectangular").reach * bandwidth;
  return weights[heaviest] > 3e-4 * sum(weights.filter((_, i) => Math.abs(values[i] - values[heaviest]) < reach));
}

export function estimateFrom(
  atoms: Atoms,
  bandwidth: number,
  settings: KernelSettings,
  adaptive: boolean,
): KernelEstimate {
  const { support, boundary } = settings;
  const within: Support = boundary === "transform" ? [-Infinity, Infinity] : support;
  // Condensing can round a value that lies on a bound to just beyond it.
  const centres = atoms.values.map((x) => Math.max(within[0], Math.min(within[1], x)));
  const { weights } = atoms;
  if (!adaptive) return { ...settings, centres, weights, widths: Float64Array.of(bandwidth) };
  const width = Math.min(bandwidth, widestKernel(settings));
  const pilot = pilotOf(atoms, width, settings.kernel);
  const reach = width * Math.min(kernelNamed(settings.kernel).reach, 9);
  const heights = centres.map((x) => mirrorImages(x, within, reach).reduce((total, image) => total + pilot(image), 0));
  return { ...settings, centres, weights, widths: localFactors(heights, weights).map((factor) => bandwidth * factor) };
}

/** Abramson's (1982) factors: (pilot density / its geometric mean)^(−½). */
export function localFactors(heights: Float64Array, weights: Float64Array): Float64Array {
  // The fast sums are good to about 1e-12 of the weight nearby, and a row of tiny weight may lie under that.
  const logs = heights.map((height, i) => Math.log(Math.max(height, 1e-3 * weights[i])));
  const centre = mean(logs, weights);
  return logs.map((log) => Math.exp((centre - log) / 2));
}

/** The fixed-bandwidth estimate, scaled so that each term has about its weight at its peak. */
function pilotOf({ values, weights }: Atoms, bandwidth: number, kernel: KernelName): (x: number) => number {
  if (kernel !== "gaussian") {
    const terms = new KernelSum(values, weights, bandwidth, kernelNamed(kernel));
    return (x) => bandwidth * terms.value(x);
  }
  const middle = values[values.length >> 1];
  const sums = new GaussianSums(
    values.map((x) => (x - middle) / bandwidth),
    1,
    weights,
  );
  const target = new Float64Array(1);
  return (x) => sums.at(target.fill((x - middle) / bandwidth));
}
