import {
  checkChoice,
  checkFlag,
  checkOptionNames,
  type ExtendedNumber,
  notConverged,
  RESAMPLING_OPTIONS,
  sealResult,
  type Warning,
  XstatError,
} from "@x/core";
import {
  checkDensityOptions,
  DENSITY_OPTIONS,
  type DensityOptions,
  type DensityResult,
  densityFields,
} from "../distribution/fields.js";
import { toLaw } from "../distribution/kinds.js";
import type { StoredDistribution } from "../distribution/stored.js";
import { type Classification, classifyRows } from "../mixture/classify.js";
import type { Component, NormalComponent } from "../mixture/components.js";
import { readSample, SAMPLE_OPTIONS, type SampleData, type SampleOptions } from "../sample/sample.js";
import { alternate, type Path, type Standardised, stageOf } from "./alternation.js";
import { filterData, toNormals } from "./filter.js";
import { chooseRule, type Rule, STOPPING_OPTIONS, type StoppingOptions, thresholdRangeOf } from "./stopping.js";
import { readFilter, standardiseSample, store, toComponents } from "./units.js";

/** The options of `fitAkm`. */
export interface AkmOptions extends SampleOptions, DensityOptions, StoppingOptions {
  /** Which estimate `density`, `cdf`, `quantiles`, `modes` and `distribution` describe. The default is `mixture`. */
  readonly estimator?: "mixture" | "kernel";
  /** Give only the kernel estimate that this mixture filters: a list of components, or a result of `fitMixture`. */
  readonly filter?: readonly NormalComponent[] | { readonly components: readonly Component[] };
  /** Also give each row's posterior probabilities under the mixture. */
  readonly classify?: boolean;
}

/** One mixture of the alternation. `gain` and `change` compare the next with it, and are `null` if none was tried. */
export interface AkmStep {
  readonly components: readonly NormalComponent[];
  readonly logLikelihood: number;
  readonly bandwidth: number;
  /** The rise in log likelihood, with each density floored at 1e-6 on the standardised scale. */
  readonly gain: number | null;
  /** The integrated squared difference, on the standardised scale. */
  readonly change: number | null;
  /** Of the gain, by the bootstrap, where that is the stopping rule. */
  readonly pValue?: number;
}

/** The result of `fitAkm`. */
export interface AkmResult extends DensityResult {
  readonly effectiveN: number;
  readonly estimator: "mixture" | "kernel";
  /** `null` where a `filter` was given. */
  readonly stoppingRule: "gain" | "threshold" | "bootstrap" | "fixed" | null;
  /** By rising mean. Their number is a measure of complexity, and no estimate of the number of subpopulations. */
  readonly components: readonly NormalComponent[];
  /** The unit-free h: a component's kernels have h times its sd. */
  readonly bandwidth: number;
  /** Of the mixture, which is fitted by least squares, so this is not a maximum. */
  readonly logLikelihood: number;
  /** Every `threshold` above the first number and up to the second gives this many components; `null` if none does. */
  readonly thresholdRange: readonly [number, ExtendedNumber] | null;
  readonly converged: boolean;
  readonly iterations: number;
  readonly steps: readonly AkmStep[];
  /** Both final estimates, each for `toDistribution`. */
  readonly estimates: Readonly<Record<"mixture" | "kernel", { readonly distribution: StoredDistribution }>>;
  readonly classification?: Classification;
}

const OPTIONS = [
  ...["estimator", "filter", "classify"],
  ...[...SAMPLE_OPTIONS, ...DENSITY_OPTIONS, ...STOPPING_OPTIONS, ...RESAMPLING_OPTIONS],
] as const;

/** Up to this many distinct values, the kernel estimate at the points of `at` is an exact sum. */
const MOST_EXACT = 10_000;

/**
 * Alternating kernel and mixture estimates (Priebe and Marchette 2000). A normal mixture sets local bandwidths for a
 * kernel estimate, which shows where the mixture needs its next component.
 *
 * @example
 * const { components, bandwidth } = fitAkm([4, 5, 6]);
 * components; // => [{ weight: 1, mean: 5, sd: 1 }]
 * bandwidth; // => (4 / 9) ** 0.2
 */
export function fitAkm(data: SampleData, options: AkmOptions = {}): AkmResult {
  checkOptionNames(options, OPTIONS);
  const estimator = chooseEstimator(options);
  const classify = checkFlag("classify", options.classify);
  const sample = readSample(data, options);
  const standardised = standardiseSample(sample);
  checkDensityOptions(options, 1);
  const rule = options.filter === undefined ? chooseRule(options, sample.effectiveN) : undefined;
  const path = rule
    ? alternate(standardised, rule.mostComponents, rule.judge)
    : filterOnly(standardised, options.filter);

  const logJacobian = -sample.effectiveN * Math.log(standardised.scale);
  const steps = path.stages.map(({ mixture, logLikelihood, bandwidth }, m) => ({
    components: toComponents(mixture, standardised),
    logLikelihood: logLikelihood + logJacobian,
    bandwidth,
    ...(path.comparisons[m] ?? { gain: null, change: null }),
  }));
  const { components, logLikelihood, bandwidth } = steps[steps.length - 1];
  const { mixture, groups } = path.stages[steps.length - 1];
  const estimates = {
    mixture: { distribution: store(mixture, standardised) },
    kernel: { distribution: store(toNormals(groups), standardised) },
  };
  const isExact = estimator === "kernel" && options.at !== undefined && standardised.values.length <= MOST_EXACT;
  const terms = isExact ? toNormals(filterData(standardised, mixture, bandwidth, 0).groups) : undefined;
  const exact = terms && toLaw(store(terms, standardised));
  return sealResult({
    method: rule ? "Alternating kernel and mixture estimates" : "Filtered kernel estimate",
    n: sample.n,
    effectiveN: sample.effectiveN,
    estimator,
    stoppingRule: rule?.name ?? null,
    components,
    bandwidth,
    logLikelihood,
    thresholdRange: rule ? thresholdRangeOf(path, rule) : null,
    converged: path.converged,
    iterations: path.iterations,
    steps,
    classification: classify ? classifyRows({ components }, sample) : undefined,
    ...densityFields(estimates[estimator].distribution, options, sample, { exact }),
    estimates,
    warnings: [...sample.warnings, ...(rule ? doubtsOf(path, rule) : [])],
  });
}

function chooseEstimator(options: AkmOptions): AkmResult["estimator"] {
  const { filter, estimator = filter === undefined ? "mixture" : "kernel" } = options;
  checkChoice("estimator", estimator, ["mixture", "kernel"]);
  if (filter === undefined) return estimator;
  const rival = [...STOPPING_OPTIONS, "resamples" as const].find((name) => options[name] !== undefined);
  if (!rival && estimator === "kernel") return estimator;
  const reason = `\`filter\` gives a kernel estimate with no alternation. Leave out \`${rival ?? "estimator"}\`.`;
  throw new XstatError("invalid-option", reason);
}

function filterOnly(data: Standardised, filter: unknown): Path {
  return { stages: [stageOf(data, readFilter(filter, data))], comparisons: [], converged: true, iterations: 0 };
}

function doubtsOf(path: Path, { name, mostComponents }: Rule): Warning[] {
  const size = path.stages.length;
  const { isBounded, ignoredCount } = path.stages[size - 1];
  const warnings = notConverged(path);
  const warn = (code: string, message: string): number => warnings.push({ code, message });
  if (name !== "fixed" && size === mostComponents) {
    warn("components-at-limit", `The mixture was still growing at its limit of ${size}. Raise \`maxComponents\`.`);
  }
  if (name === "fixed" && size < mostComponents) {
    warn("candidate-skipped", `The mixture stopped at ${size}, since the kernel estimate nowhere passes it.`);
  }
  if (isBounded) warn("boundary", "A component's sd ended on its bound, as happens with tied values or a sharp spike.");
  if (ignoredCount > 0) {
    const subject = ignoredCount === 1 ? "1 value lies" : `${ignoredCount} values lie`;
    const message = `${subject} where the mixture has almost no density, so it ignores that part of the data. The kernel estimate does not.`;
    warn("ignored-outliers", message);
  }
  return warnings;
}
