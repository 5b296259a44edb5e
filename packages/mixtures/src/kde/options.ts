import {
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  XstatError,
} from "@x/core";
import { DENSITY_OPTIONS, type DensityOptions, type DensityResult } from "../distribution/fields.js";
import { KERNEL_NAMES, type KernelName } from "../kernel/kernels.js";
import { SAMPLE_OPTIONS, type Sample, type SampleOptions } from "../sample/sample.js";
import { rangeOf } from "../sample/summaries.js";
import type { KdeBands } from "./bands.js";
import { BOUNDARIES, type Boundary } from "./bounds.js";
import type { KernelSettings } from "./law.js";
import type { BandwidthRule } from "./rules.js";

/** The options of `fitKde`. */
export interface KdeOptions extends SampleOptions, DensityOptions, ResamplingOptions {
  /**
   * A rule (by default `sj`, or `plug-in` for several columns), or the kernel's standard deviation. For several
   * columns it may also be one standard deviation a column, or the kernel's covariance matrix.
   */
  readonly bandwidth?: BandwidthRule | number | ArrayLike<number> | readonly ArrayLike<number>[];
  /** Multiplies the bandwidth. */
  readonly adjust?: number;
  /** The default is `gaussian`, which is the only one for several columns. */
  readonly kernel?: KernelName;
  /** The least value that can occur, for one column. */
  readonly lower?: number;
  /** The greatest value that can occur, for one column. */
  readonly upper?: number;
  /** How the bounds are kept. The default is `reflect`. */
  readonly boundary?: Boundary;
  /** Widen the kernels where the data are sparse (Abramson 1982). */
  readonly adaptive?: boolean;
  /** The level of the bands that `resamples` gives. The default is 0.95. */
  readonly confidence?: number;
}

/** The result of `fitKde`. */
export interface KdeResult extends DensityResult {
  /** (Σw)²/Σw², which the rules use for n. It is `n` without `weights`. */
  readonly effectiveN: number;
  readonly kernel: KernelName;
  /** For one column: the kernel's standard deviation, after `adjust`. Under `transform` it is on that scale. */
  readonly bandwidth?: number;
  /** For several columns: the kernel's covariance matrix, after `adjust`. */
  readonly bandwidthMatrix?: readonly (readonly number[])[];
  /** The rule that was used, or `null` where the bandwidth was given. */
  readonly bandwidthRule: BandwidthRule | null;
  readonly adjust: number;
  readonly adaptive: boolean;
  readonly lower?: number;
  readonly upper?: number;
  readonly boundary?: Boundary;
  readonly bands?: KdeBands;
}

/** The checked options that do not depend on the number of columns. */
export interface KdeSettings extends KernelSettings {
  readonly adjust: number;
  readonly adaptive: boolean;
  readonly resamples?: number;
  readonly confidence: number;
}

const KDE_OPTIONS = [
  ...SAMPLE_OPTIONS,
  ...DENSITY_OPTIONS,
  ...RESAMPLING_OPTIONS,
  "bandwidth",
  "adjust",
  "kernel",
  "lower",
  "upper",
  "boundary",
  "adaptive",
  "confidence",
] as const;

export function checkKdeOptions(options: KdeOptions): KdeSettings {
  checkOptionNames(options, KDE_OPTIONS);
  const lower = checkNumber("lower", options.lower ?? -Infinity, { infinite: true });
  const upper = checkNumber("upper", options.upper ?? Infinity, { infinite: true });
  if (!(lower < upper))
    throw new XstatError("invalid-option", `\`lower\` (${lower}) must be below \`upper\` (${upper}).`);
  const boundary = checkChoice("boundary", options.boundary ?? "reflect", BOUNDARIES);
  const isBounded = lower > -Infinity || upper < Infinity;
  if (options.boundary !== undefined && !isBounded) {
    throw new XstatError("invalid-option", "`boundary` needs a bound. Give `lower`, `upper` or both.");
  }
  const { resamples } = checkResampling(options);
  if (resamples !== undefined) checkNumber("resamples", resamples, { atLeast: 2, atMost: 100_000 });
  return {
    kernel: checkChoice("kernel", options.kernel ?? "gaussian", KERNEL_NAMES),
    support: [lower, upper],
    boundary: isBounded ? boundary : undefined,
    adjust: checkNumber("adjust", options.adjust ?? 1, { above: 0 }),
    adaptive: checkFlag("adaptive", options.adaptive),
    resamples,
    confidence: checkConfidence(options.confidence),
  };
}

/** Refuses a bandwidth that doubles cannot resolve among values of this size. */
export function checkResolvable(bandwidth: number, middle: number): number {
  if (bandwidth > 1e-14 * Math.abs(middle) && bandwidth > 1e-120 && bandwidth < 1e120) return bandwidth;
  const reason = `The \`bandwidth\` comes to ${bandwidth}, which is too ${bandwidth < 1e120 ? "small" : "large"} to compute with for values near ${middle}. Give another, or centre and rescale the data.`;
  throw new XstatError("invalid-option", reason);
}

/** Refuses a value so large that doubles cannot trace its kernel, for an estimate that is integrated numerically. */
export function requireTraceable(sample: Sample, bandwidth: number): void {
  const [values] = sample.columns;
  const isTooFar = (x: number): boolean => Math.abs(x) > 1e12 * bandwidth;
  if (!rangeOf(values).some(isTooFar)) return;
  const index = values.findIndex(isTooFar);
  const reason = `the value ${values[index]} is over 1e12 bandwidths from 0, too far to integrate around. If it is a code, mark it as missing; otherwise centre the data or widen the \`bandwidth\`.`;
  throw new XstatError("invalid-data", reason, { row: sample.rowOf(index), column: sample.names?.[0] });
}

export const GIVE_A_BANDWIDTH = "No rule can choose a bandwidth for them; give `bandwidth` as a number.";
