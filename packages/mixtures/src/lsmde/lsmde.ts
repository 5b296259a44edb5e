import {
  checkOptionNames,
  dot,
  gather,
  notConverged,
  runJob,
  sealResult,
  toArray,
  toShares,
  type Warning,
  type WorkOptions,
} from "@x/core";
import { checkDensityOptions, type DensityResult, densityFields, type Point } from "../distribution/fields.js";
import type { StoredDistribution } from "../distribution/stored.js";
import {
  type BandwidthTrial,
  chooseBandwidth,
  type FoldProgramme,
  type PerColumn,
  perColumn,
} from "../least-squares/bandwidth.js";
import type { KernelComponent } from "../least-squares/components.js";
import { distinctRows, Frame, middleOf, type Rows } from "../least-squares/rows.js";
import { readSample, type SampleData } from "../sample/sample.js";
import { decompose, poolClusters, programmeOf } from "./decompose.js";
import { EXPONENTIAL_KERNEL, normalKernel, requireLifetimes } from "./kernels.js";
import { checkSettings, LSMDE_OPTIONS, type LsmdeOptions, type Settings } from "./options.js";
import { refineByEm } from "./refine.js";

/** The fit at one bandwidth of `bandwidthPath`. */
export interface LsmdePathFit {
  readonly bandwidth: PerColumn;
  readonly objective: number;
  readonly components: readonly KernelComponent[];
}

/** A mixture of exponentials fitted by maximum likelihood. `toDistribution` takes it too. */
export interface LsmdeRefinement {
  readonly components: readonly KernelComponent[];
  readonly logLikelihood: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly distribution: StoredDistribution;
}

/** The result of `fitLsmde`. */
export interface LsmdeResult extends DensityResult {
  readonly kernel: "gaussian" | "exponential";
  readonly constraint: "simplex" | "sum" | "none";
  /** `null` for exponentials. */
  readonly bandwidth: PerColumn | null;
  readonly components: readonly KernelComponent[];
  /** Q, an estimate of the integrated squared error less a constant. For exponentials it is on the log scale. */
  readonly objective: number;
  /** Q is at most this far above its minimum. `null` for signed weights, which are solved for directly. */
  readonly gap: number | null;
  readonly converged: boolean;
  readonly iterations: number;
  /** Components less than a bandwidth apart, pooled. `null` for signed weights. */
  readonly clusters: readonly { readonly weight: number; readonly mean: Point }[] | null;
  /** The bandwidths tried, from the largest down. */
  readonly crossValidation?: readonly BandwidthTrial[];
  readonly bandwidthPath?: readonly LsmdePathFit[];
  readonly refined?: LsmdeRefinement;
}

const LEAST_REFINED_WEIGHT = 0.01;

/**
 * The least squares mixture decomposition of Kim (1995): a kernel estimate whose weights minimise an estimate of the
 * integrated squared error. Nearly all of them become zero, which leaves a mixture of a few components.
 *
 * @example
 * const fit = fitLsmde([0, 0.2, 0.4, 9, 9.2, 9.4], { bandwidth: 1 });
 * fit.components.map(({ mean }) => mean); // => [0.2, 9.2]
 */
export function fitLsmde(data: SampleData, options: LsmdeOptions = {}): LsmdeResult {
  checkOptionNames(options, LSMDE_OPTIONS);
  const sample = readSample(data, options);
  checkDensityOptions(options, sample.dimension);
  const settings = checkSettings(options, sample.dimension);
  if (settings.kernel === "exponential") requireLifetimes(sample);
  const rows = distinctRows(sample.columns, sample.weights);
  const origin = middleOf(rows);
  const inFold: FoldProgramme = (training, frame) => programmeOf(training, normalKernel(frame), settings);
  const choice = settings.kernel === "gaussian" ? chooseBandwidth(sample, origin, inFold, options) : undefined;

  const kernel = choice ? normalKernel(new Frame(origin, choice.bandwidth)) : EXPONENTIAL_KERNEL;
  const fit = decompose(rows, kernel, settings);
  const clusters = settings.constraint === "simplex" ? poolClusters(fit, kernel) : undefined;
  const warnings = [
    ...sample.warnings,
    ...(choice?.warnings ?? []),
    ...fit.warnings,
    ...notConverged(fit, "It is a proper density, and `gap` bounds its squared error. Raise `bandwidth`."),
  ];
  return sealResult({
    method: "Least squares mixture decomposition",
    n: sample.n,
    kernel: settings.kernel,
    constraint: settings.constraint,
    bandwidth: choice ? perColumn(choice.bandwidth) : null,
    components: kernel.components(fit.means, fit.weights),
    objective: fit.objective,
    gap: fit.gap,
    converged: fit.converged,
    iterations: fit.iterations,
    clusters: clusters
      ? toArray(clusters.shares).map((weight, k) => ({ weight, mean: perColumn(clusters.points.row(k)) }))
      : null,
    crossValidation: choice?.crossValidation,
    bandwidthPath: fitPath(rows, origin, settings, options, warnings),
    refined: clusters && settings.refine ? refine(rows, clusters, sample.n, warnings) : undefined,
    ...densityFields(kernel.stored(fit.means, fit.weights), options, sample, { warnings }),
    warnings,
  });
}

function fitPath(
  rows: Rows,
  origin: readonly number[],
  settings: Settings,
  options: WorkOptions,
  warnings: Warning[],
): LsmdePathFit[] | undefined {
  const { path } = settings;
  if (!path) return undefined;
  const run = (part: number): LsmdePathFit & { converged: boolean } => {
    const bandwidth = origin.map(() => path[part]);
    const kernel = normalKernel(new Frame(origin, bandwidth));
    const { means, weights, objective, converged } = decompose(rows, kernel, settings);
    return { bandwidth: perColumn(bandwidth), objective, components: kernel.components(means, weights), converged };
  };
  const fits = runJob("Fitting the bandwidth path", { partCount: path.length, run }, options);
  const failed = path.filter((_, part) => !fits[part].converged);
  const message = `In \`bandwidthPath\`, the fit did not converge at ${failed.join(", ")}. Use larger bandwidths.`;
  if (failed.length > 0) warnings.push({ code: "not-converged", message });
  return fits.map(({ bandwidth, objective, components }) => ({ bandwidth, objective, components }));
}

function refine(rows: Rows, clusters: Rows, n: number, warnings: Warning[]): LsmdeRefinement {
  const all = [...clusters.shares.keys()];
  const heavy = all.filter((k) => clusters.shares[k] >= LEAST_REFINED_WEIGHT);
  const kept = heavy.length > 0 ? heavy : all;
  const logRows = { points: EXPONENTIAL_KERNEL.inward(rows.points), shares: rows.shares };
  const { weights, logMeans, meanLogDensity, converged, iterations } = refineByEm(logRows, {
    weights: toShares(gather(clusters.shares, kept)),
    logMeans: gather(clusters.points.values, kept).map(Math.log),
  });
  const alive = (_: number, k: number): boolean => weights[k] > 0;
  const { points, shares } = distinctRows([logMeans.filter(alive).map(Math.exp)], weights.filter(alive));
  warnings.push(...notConverged({ converged, iterations }, "This concerns only the EM fit of `refine`."));
  return {
    components: EXPONENTIAL_KERNEL.components(points, shares),
    logLikelihood: n * (meanLogDensity - dot(rows.shares, logRows.points.values)),
    converged,
    iterations,
    distribution: EXPONENTIAL_KERNEL.stored(points, shares),
  };
}
