import {
  checkChoice,
  checkNumbers,
  checkOptionNames,
  type ExtendedNumber,
  type Result,
  sealResult,
  toExtended,
  type Warning,
  XstatError,
} from "@x/core";
import { checkDensityOptions, type DensityOptions, type Point } from "../../distribution/fields.js";
import { scalesOf } from "../../kde/rules.js";
import { KERNEL_NAMES, type KernelName, kernelNamed } from "../../kernel/kernels.js";
import { flatRows } from "../../sample/cloud.js";
import { readSample, SAMPLE_OPTIONS, type Sample, type SampleData, type SampleOptions } from "../../sample/sample.js";
import { rangeOf, requireIndependent, requireSpread } from "../../sample/summaries.js";
import { fitPolynomial, REGRESSION_STARTS, type RegressionStart, requireOneSign } from "./polynomial.js";
import { crossValidate, localMean } from "./smoother.js";

/** The options of `fitHjortGladRegression`. `column` or `columns` are the covariates. */
export interface HjortGladRegressionOptions extends SampleOptions, Pick<DensityOptions, "at" | "seed"> {
  /** The outcome: a column's name, or one number a row. */
  readonly response: string | ArrayLike<number | null | undefined>;
  /** The default is `linear`. */
  readonly start?: RegressionStart;
  /** `cv` (the default), or the kernel's standard deviation: one number, or one a covariate. `Infinity` gives the start. */
  readonly bandwidth?: "cv" | number | ArrayLike<number>;
  /** The default is `gaussian`. */
  readonly kernel?: KernelName;
  /** The points of `grid`, for one covariate. The default is 200, and 0 leaves it out. */
  readonly grid?: number;
}

/** The result of `fitHjortGladRegression`. An estimate is `null` where a compact kernel reaches no row. */
export interface HjortGladRegressionResult extends Result {
  /** The covariates' names and the outcome's, where the data had any. */
  readonly columns?: readonly string[];
  readonly response?: string;
  readonly start: {
    readonly family: RegressionStart;
    readonly coefficients: readonly { readonly term: string; readonly estimate: number }[];
  };
  readonly kernel: KernelName;
  /** A number for one covariate, and a list for several. */
  readonly bandwidth: ExtendedNumber | readonly ExtendedNumber[];
  /** `null` where the bandwidth was given. */
  readonly bandwidthRule: "cv" | null;
  readonly at?: readonly Point[];
  /** The estimated mean of the outcome at each of `at`, and the start's value there. */
  readonly regression?: readonly (number | null)[];
  readonly startRegression?: readonly number[];
  /** The same two curves across the range of one covariate. */
  readonly grid?: {
    readonly x: readonly number[];
    readonly regression: readonly (number | null)[];
    readonly startRegression: readonly number[];
  };
}

const OPTIONS = [...SAMPLE_OPTIONS, "response", "start", "bandwidth", "kernel", "at", "grid", "seed"] as const;

/**
 * Kernel regression with a parametric start (Hjort and Glad 1995, section 8E): a least squares fit, times the
 * kernel-weighted mean of the outcome's ratio to it.
 *
 * @example
 * const fit = fitHjortGladRegression([1, 2, 4], { response: [3, 5, 9], bandwidth: 1, at: [3] });
 * fit.regression; // => [7]
 */
export function fitHjortGladRegression(
  data: SampleData,
  options: HjortGladRegressionOptions,
): HjortGladRegressionResult {
  checkOptionNames(options, OPTIONS);
  const start = checkChoice("start", options.start ?? "linear", REGRESSION_STARTS);
  const kernel = kernelNamed(checkChoice("kernel", options.kernel ?? "gaussian", KERNEL_NAMES));
  const { sample, response } = readPairs(data, options);
  const { dimension: d, names } = sample;
  if (d > 1 && options.grid) throw new XstatError("invalid-option", "`grid` needs one covariate. Use `at` for more.");
  const {
    points: at,
    gridSize,
    seed,
  } = checkDensityOptions({ ...options, grid: d > 1 ? 0 : (options.grid ?? 200) }, d);
  requireSpread(sample);
  if (start !== "constant") requireIndependent(sample);
  const polynomial = fitPolynomial(sample, response, start);
  if (start !== "constant") requireOneSign(polynomial, sample, start);
  // A constant cancels from the estimate, so it may be 0.
  const starts = start === "constant" ? response.map(() => 1) : polynomial.fitted;

  const scales = sample.columns.map((values) => scalesOf({ ...sample, columns: [values] }));
  const ratios = response.map((y, i) => y / starts[i]);
  const rowsIn = (units: readonly number[]) => ({
    ...flatRows(
      sample.columns.map((values, j) => values.map((x) => (x - scales[j].middle) / units[j])),
      sample.weights,
    ),
    ratios,
  });
  const given = givenBandwidths(options.bandwidth ?? "cv", d);
  const validated = given
    ? undefined
    : crossValidate(rowsIn(scales.map(({ robust }) => robust)), { starts, counts: sample.counts, seed });
  const bandwidths = given ?? scales.map(({ robust }) => robust * (validated?.bandwidth ?? 1));
  const rows = rowsIn(bandwidths);
  const estimateAt = (point: readonly number[]): number | null => {
    if (bandwidths.every((h) => h === Infinity)) return polynomial.at(point);
    const mean = localMean(
      rows,
      point.map((x, j) => (x - scales[j].middle) / bandwidths[j]),
      kernel,
    );
    return Number.isNaN(mean) ? null : mean * (start === "constant" ? 1 : polynomial.at(point));
  };

  const [from, to] = rangeOf(sample.columns[0]);
  const x = Array.from({ length: gridSize }, (_, k) => from + ((to - from) * k) / (gridSize - 1));
  const regression = at?.map(estimateAt);
  const message =
    "The kernel reaches no row from some points of `at`, so there is no estimate there. Widen the `bandwidth`.";
  const unreached: Warning[] = regression?.includes(null) ? [{ code: "undefined-result", message }] : [];
  const nameOf = (j: number): string => names?.[j] ?? (d > 1 ? `x${j + 1}` : "x");
  const termOf = ([j, k]: readonly number[]): string =>
    j === undefined
      ? "(Intercept)"
      : k === undefined
        ? nameOf(j)
        : j === k
          ? `${nameOf(j)}^2`
          : `${nameOf(j)}:${nameOf(k)}`;
  return sealResult({
    method: "Kernel regression with a parametric start (Hjort–Glad)",
    n: sample.n,
    columns: names,
    response: typeof options.response === "string" ? options.response : undefined,
    start: {
      family: start,
      coefficients: polynomial.terms.map(({ factors, estimate }) => ({ term: termOf(factors), estimate })),
    },
    kernel: kernel.name,
    bandwidth: d === 1 ? toExtended(bandwidths[0]) : bandwidths.map(toExtended),
    bandwidthRule: given ? null : "cv",
    at: d === 1 ? at?.flat() : at,
    regression,
    startRegression: at?.map(polynomial.at),
    grid:
      gridSize > 0
        ? {
            x,
            regression: x.map((place) => estimateAt([place])),
            startRegression: x.map((place) => polynomial.at([place])),
          }
        : undefined,
    warnings: [...sample.warnings, ...(validated?.warnings ?? []), ...unreached],
  });
}

function readPairs(data: SampleData, options: HjortGladRegressionOptions): { sample: Sample; response: Float64Array } {
  const { response } = options;
  if (response === undefined)
    throw new XstatError("invalid-option", "A regression needs its outcome. Give `response`.");
  const sample = readSample(data, options, { response });
  if (typeof response === "string" && sample.names?.includes(response)) {
    throw new XstatError("invalid-option", "The `response` cannot be a covariate too. Name another in `column`.");
  }
  return { sample, response: sample.response as Float64Array };
}

function givenBandwidths(given: NonNullable<HjortGladRegressionOptions["bandwidth"]>, d: number): number[] | undefined {
  if (typeof given === "string") {
    checkChoice("bandwidth", given, ["cv"]);
    return undefined;
  }
  const numbers = checkNumbers("bandwidth", given, { above: 0, infinite: true });
  if (numbers.length === 1 || numbers.length === d)
    return Array.from({ length: d }, (_, j) => numbers[j % numbers.length]);
  throw new XstatError(
    "invalid-option",
    `\`bandwidth\` has ${numbers.length} numbers. Give one, or one for each covariate.`,
  );
}
