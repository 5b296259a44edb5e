import {
  checkChoice,
  checkConfidence,
  checkNumber,
  checkOptionNames,
  checkResampling,
  type ExtendedNumber,
  quote,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Test,
  XstatError,
} from "@x/core";
import { DENSITY_OPTIONS, type DensityOptions, type DensityResult } from "../distribution/fields.js";
import { KERNEL_NAMES, type KernelName } from "../kernel/kernels.js";
import { SAMPLE_OPTIONS, type SampleOptions } from "../sample/sample.js";
import type { SimultaneousBand } from "./diagnostic.js";
import { HJORT_GLAD_RULES, type HjortGladBandwidths, type HjortGladRule } from "./selectors.js";
import {
  type FittedStart,
  START_NAMES,
  type StartCandidate,
  type StartName,
  type StartParameters,
} from "./starts/choose.js";
import { START_FITS, type StartFit } from "./starts/families.js";

/** The options of `fitHjortGlad`. */
export interface HjortGladOptions extends SampleOptions, DensityOptions, ResamplingOptions {
  /** A family, by default `normal`, or any log density. Several columns take `normal` or `mixture`. */
  readonly start?: StartName | ((x: number) => number);
  /** The default is `likelihood`. */
  readonly startFit?: StartFit;
  /** Fixes the start. A list gives the parameters in their usual order. */
  readonly startParameters?: StartParameters | ArrayLike<number>;
  /** The sizes of the normal mixture that is a start or gives a bandwidth. By default BIC picks 2 or 3. */
  readonly components?: number | readonly number[];
  /** A rule, by default `hermite`, or the kernel's standard deviation. `Infinity` gives the start itself. */
  readonly bandwidth?: HjortGladRule | number;
  /** The default is `gaussian`, which is the only one for several columns. */
  readonly kernel?: KernelName;
  /** The start is held up to its height at this many normal sds from the mean. The default is 2.5. */
  readonly floor?: number | "none";
  /** The level of the band that `resamples` gives. The default is 0.95. */
  readonly confidence?: number;
}

/** The start and its correction at some points. All are `null` where they do not exist. */
export interface StartDiagnostic {
  /** The start as fitted, without its floor. */
  readonly startDensity: readonly (ExtendedNumber | null)[];
  readonly correctionFactor: readonly (ExtendedNumber | null)[];
  /** About standard normal at each point if the start's family is right, and narrower at a wide bandwidth. */
  readonly z: readonly (ExtendedNumber | null)[];
}

/** The result of `fitHjortGlad`. `startDensity`, `correctionFactor` and `z` are at the points of `at`. */
export interface HjortGladResult extends DensityResult, Partial<StartDiagnostic> {
  readonly effectiveN: number;
  readonly start: FittedStart;
  /** `null` where the start was not fitted. */
  readonly startFit: StartFit | null;
  /** With the start `auto`: the families that fit the data's range, by rising BIC. */
  readonly candidates?: readonly StartCandidate[];
  readonly floor: number | null;
  readonly kernel: KernelName;
  /** The kernel's standard deviation. For several columns, its covariance is the square of this times the data's. */
  readonly bandwidth: ExtendedNumber;
  /** `null` where the bandwidth was given. */
  readonly bandwidthRule: Exclude<HjortGladRule, "all"> | null;
  readonly bandwidths?: HjortGladBandwidths;
  /** The mass of the raw estimate, by which it was divided. */
  readonly integral: ExtendedNumber;
  /** For one column: the same three curves at the points of `grid`. */
  readonly diagnostic?: StartDiagnostic;
  /** With `resamples`: the test that the start's family is right, by the largest |z| within `band`. */
  readonly tests?: { readonly start: Test };
  readonly band?: SimultaneousBand;
}

export type HjortGladFit = Omit<HjortGladResult, "method" | "n" | "effectiveN" | "kernel" | "startFit" | "floor">;

export interface HjortGladSettings {
  readonly start: NonNullable<HjortGladOptions["start"]>;
  readonly startFit: StartFit;
  readonly isFitted: boolean;
  readonly bandwidth: HjortGladRule | number;
  readonly kernel: KernelName;
  /** Infinite if there is no floor. */
  readonly floorSds: number;
  readonly resamples?: number;
  readonly confidence: number;
}

const HJORT_GLAD_OPTIONS = [
  ...SAMPLE_OPTIONS,
  ...DENSITY_OPTIONS,
  ...RESAMPLING_OPTIONS,
  "start",
  "startFit",
  "startParameters",
  "components",
  "bandwidth",
  "kernel",
  "floor",
  "confidence",
] as const;

export function refuseOption(reason: string): never {
  throw new XstatError("invalid-option", reason);
}

export function checkHjortGladOptions(options: HjortGladOptions): HjortGladSettings {
  checkOptionNames(options, HJORT_GLAD_OPTIONS);
  const { start: named = "normal", bandwidth: given = "hermite", floor = 2.5, startParameters } = options;
  const start = typeof named === "function" ? named : checkChoice("start", named, START_NAMES);
  const startFit = checkChoice("startFit", options.startFit ?? "likelihood", START_FITS);
  const bandwidth =
    typeof given === "string"
      ? checkChoice("bandwidth", given, HJORT_GLAD_RULES)
      : checkNumber("bandwidth", given, { above: 0, infinite: true });
  if (typeof floor === "string" && floor !== "none")
    refuseOption(`\`floor\` must be a number or none, but it is ${quote(floor)}.`);
  const floorSds = floor === "none" ? Infinity : checkNumber("floor", floor, { above: 0, atMost: 7 });
  const { resamples } = checkResampling(options);

  const hasParameters = typeof start === "string" && start !== "uniform";
  if (
    startParameters !== undefined &&
    (!hasParameters || start === "auto" || typeof startParameters === "string" || startParameters === null)
  ) {
    refuseOption("`startParameters` needs numbers, and a `start` that names one family with parameters.");
  }
  const isFitted = hasParameters && startParameters === undefined;
  if (options.startFit !== undefined && !isFitted)
    refuseOption("This start is fixed, so there is nothing for `startFit` to fit. Leave it out.");
  if (start === "mixture" && startFit !== "likelihood")
    refuseOption("A mixture start is fitted by likelihood only. Leave out `startFit`.");
  if (start === "uniform" && bandwidth === Infinity)
    refuseOption("The uniform start is no density by itself. Give a finite `bandwidth`.");
  if (resamples && (start === "uniform" || bandwidth === Infinity)) {
    refuseOption(
      "`resamples` tests a start against its correction, so it needs a finite `bandwidth` and a `start` other than uniform.",
    );
  }
  const usesMixture =
    start === "auto" || (start === "mixture" && isFitted) || bandwidth === "mixture" || bandwidth === "all";
  if (options.components !== undefined && !usesMixture) {
    refuseOption(
      "`components` sizes a mixture, and none is fitted. Set `start` or `bandwidth` to mixture, or leave it out.",
    );
  }
  const kernel = checkChoice("kernel", options.kernel ?? "gaussian", KERNEL_NAMES);
  const confidence = checkConfidence(options.confidence);
  return {
    start,
    startFit,
    isFitted,
    bandwidth,
    kernel,
    floorSds: start === "uniform" ? Infinity : floorSds,
    resamples,
    confidence,
  };
}
