import {
  type Coefficient,
  checkOptionNames,
  notConverged,
  RESAMPLING_OPTIONS,
  sealResult,
  sum,
  type Test,
  type Warning,
  XstatError,
} from "@x/core";
import { checkDensityOptions, DENSITY_OPTIONS, type DensityResult, densityFields } from "../distribution/fields.js";
import { readLabels } from "../sample/labels.js";
import { readSample, SAMPLE_OPTIONS, type SampleData } from "../sample/sample.js";
import { requireSpread } from "../sample/summaries.js";
import { type Classification, classifyRows } from "./classify.js";
import {
  type Component,
  type NoiseComponent,
  reportedOrder,
  startingStatistics,
  storeMixture,
  toComponent,
} from "./components.js";
import { type CovarianceModel, countParameters } from "./em/models.js";
import type { Failure, Fit } from "./em/state.js";
import { type Prepared, prepare } from "./frame.js";
import { estimateCoefficients, testComponentCount } from "./inference/inference.js";
import { NO_NOISE } from "./inference/information.js";
import {
  checkRequest,
  chooseCounts,
  chooseModels,
  MIXTURE_OPTIONS,
  type MixtureOptions,
  type Request,
  readStart,
} from "./input.js";
import { type Entry, type MixtureCriterion, problemOf, scoreOf, search } from "./search/search.js";

/** One pair of a count and a covariance model that was tried. Its scores are `null` if every run was degenerate. */
export interface MixtureCandidate {
  readonly componentCount: number;
  readonly covarianceModel: CovarianceModel;
  readonly parameterCount: number;
  readonly logLikelihood: number | null;
  readonly aic: number | null;
  readonly bic: number | null;
  readonly icl: number | null;
  readonly converged: boolean;
  /** Why there are no scores. */
  readonly reason?: string;
}

/** The result of `fitMixture`. Smaller is better for `aic`, `bic` and `icl`. */
export interface MixtureResult<C extends Component = Component> extends DensityResult {
  /** The sample size that the criteria use: `n`, or less under sampling weights. */
  readonly effectiveN: number;
  /** By rising mean of the first column. With `noise`, their weights and its weight sum to 1. */
  readonly components: readonly C[];
  readonly noise?: NoiseComponent;
  readonly covarianceModel: CovarianceModel;
  readonly criterion: MixtureCriterion;
  readonly prior: "flat" | "conjugate";
  readonly parameterCount: number;
  readonly logLikelihood: number;
  readonly aic: number;
  readonly bic: number;
  readonly icl: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly candidates: readonly MixtureCandidate[];
  /** Terms such as `weight@1`, `mean@1` and `sd@1`, or `mean(x)@1`, `variance(x)@1` and `covariance(x,y)@1`. */
  readonly coefficients?: readonly Coefficient[];
  /** How the `coefficients` got their standard errors and intervals, and at what level. */
  readonly interval?: "information" | "bootstrap";
  /** The model that gave their limits: the unrestricted one where the data chose among several, to allow for that choice. */
  readonly intervalModel?: CovarianceModel;
  readonly confidence?: number;
  /** With `resamples`: the bootstrap test of this many components against one more. */
  readonly tests?: { readonly likelihoodRatio: Test | null };
  readonly classification?: Classification;
}

const REASONS: Readonly<Record<Failure, string>> = {
  collapsed: "a component collapsed onto tied values or a plane",
  spurious: "a component was only a few points that lie close",
  emptied: "a component lost all its weight",
};

/**
 * Fits Gaussian mixtures by EM from many starts, under the covariance models of Celeux and Govaert (1995), and picks
 * one by an information criterion. In TypeScript, write `fitMixture<NormalComponent>(…)` for one column or
 * `fitMixture<MultinormalComponent>(…)` for several to have the components typed as such.
 *
 * @example
 * const { components } = fitMixture([1, 2, 3, 11, 12, 13], { components: [1, 2] });
 * components.map(({ mean }) => mean); // => [2, 12]
 */
export function fitMixture<C extends Component = Component>(
  data: SampleData,
  options: MixtureOptions = {},
): MixtureResult<C> {
  checkOptionNames(options, [...SAMPLE_OPTIONS, ...MIXTURE_OPTIONS, ...DENSITY_OPTIONS, ...RESAMPLING_OPTIONS]);
  const notVariables = typeof options.labels === "string" ? [options.labels] : [];
  const sample = readSample(data, options, { keepPartialRows: true, notVariables });
  const request = checkRequest(options, sample);
  checkDensityOptions(options, sample.dimension);
  requireSpread(sample);
  const labels = options.labels === undefined ? undefined : readLabels(data, options.labels, "labels", sample);
  const start = readStart(options, sample.dimension, labels);
  const prepared = prepare({ ...sample, labels: labels?.codes }, request.hasNoise, request.hasPrior);
  const { frame, setting } = prepared;
  const { counts, warnings: trimmed } = chooseCounts(options, setting.points.weights.length, labels?.names.length ?? 0);
  const { models, warnings: skipped } = chooseModels(options, sample, prepared);

  const { criterion, seed } = request;
  const work = { scheduler: options.scheduler, onProgress: options.onProgress };
  const plan = { counts, models, criterion, seed, start: start && startingStatistics(start, frame, setting) };
  const entries = search(setting, plan, work);
  const candidates = entries.map((entry) => toCandidate(entry, prepared));
  const best = pickBest(candidates, request);
  const { componentCount, reason: _, ...scores } = candidates[best];
  const [fit] = entries[best].fits;

  const order = reportedOrder(fit.parameters, frame);
  const components = order.map((k) => ({ ...toComponent(fit.parameters, k, frame), label: labels?.names[k] }));
  const noise = request.hasNoise ? noiseOf(fit, prepared) : undefined;
  const chosen = { problem: problemOf(setting, entries[best]), fit, prepared, sample, labels: labels?.codes };
  const { coefficients, intervalModel, warnings: unsure } = estimateCoefficients(chosen, models, request, work);
  const { tests, warnings: untested } = testComponentCount(chosen, request, work);
  const knownClasses = labels?.codes.map((k) => order.indexOf(k));
  const warnings = [
    ...sample.warnings,
    ...trimmed,
    ...skipped,
    ...doubtsOf(fit, candidates, best),
    ...unsure,
    ...untested,
  ];
  return sealResult({
    method: "Gaussian mixture",
    n: sample.n,
    effectiveN: sample.effectiveN,
    components,
    noise,
    criterion,
    prior: request.hasPrior ? "conjugate" : "flat",
    ...scores,
    iterations: fit.iterations,
    candidates,
    ...(coefficients && {
      coefficients,
      interval: request.interval ?? "information",
      intervalModel,
      confidence: request.confidence,
    }),
    tests,
    classification: request.classify ? classifyRows({ components, noise }, sample, knownClasses) : undefined,
    ...densityFields(storeMixture(components, noise), options, sample, { warnings }),
    warnings,
  }) as unknown as MixtureResult<C>;
}

function toCandidate(entry: Entry, { setting, logJacobian }: Prepared): MixtureCandidate {
  const { componentCount, model, fits, failure = "emptied" } = entry;
  const scores = scoreOf(setting, entry);
  const inUnits = (name: MixtureCriterion): number | null => (scores ? scores[name] - 2 * logJacobian : null);
  return {
    componentCount,
    covarianceModel: model,
    parameterCount: countParameters(model, componentCount, setting.points.dimension, setting.logSides !== undefined),
    logLikelihood: scores ? scores.logLikelihood + logJacobian : null,
    aic: inUnits("aic"),
    bic: inUnits("bic"),
    icl: inUnits("icl"),
    converged: fits[0]?.converged ?? false,
    reason: scores ? undefined : REASONS[failure],
  };
}

/** Models that coincide, as many do with one component, differ by rounding alone: the first of them wins. */
function pickBest(candidates: readonly MixtureCandidate[], request: Request): number {
  const { criterion, hasPrior, hasNoise } = request;
  const values = candidates.map((candidate) => candidate[criterion] ?? Infinity);
  const least = Math.min(...values);
  if (least < Infinity) return values.findIndex((value) => value <= least + 1e-6 + 1e-12 * Math.abs(least));
  const remedies = [
    !hasPrior && "set `prior` to conjugate",
    hasNoise && "leave out `noise`",
    "ask for fewer `components`",
  ];
  const remedy = `To mend it, ${remedies.filter(Boolean).join(", or ")}.`;
  throw new XstatError("degenerate-data", `Every fit was degenerate: ${candidates[0].reason}. ${remedy}`);
}

function noiseOf({ parameters: { weights } }: Fit, { ranges }: Prepared): NoiseComponent {
  const end = (side: number): number | number[] => (ranges.length > 1 ? ranges.map((r) => r[side]) : ranges[0][side]);
  return { weight: weights[weights.length - 1], lower: end(0), upper: end(1) };
}

function doubtsOf(fit: Fit, candidates: readonly MixtureCandidate[], best: number): Warning[] {
  const warnings = notConverged(fit, "Try fewer `components`.");
  const { componentCount } = candidates[best];
  const unfinished = candidates.filter(({ bic, converged }) => bic !== null && !converged).length;
  if (fit.converged && unfinished > 0) {
    const message = `${unfinished} of the other candidates did not converge, so their scores may be too high.`;
    warnings.push({ code: "approximate", message });
  }
  if (componentCount > candidates[0].componentCount && componentCount === candidates.at(-1)?.componentCount) {
    const message = `The best fit has ${componentCount} components, the most that were tried. Widen \`components\` to see whether more do better.`;
    warnings.push({ code: "components-at-limit", message });
  }
  const sizes = fit.statistics.sizes.subarray(0, componentCount);
  if (sum(sizes) >= 20 && Math.min(...sizes) < 2.5) {
    const message =
      "A component holds only one or two rows, which may be outliers. Such rows favour the models with equal covariances, whatever suits the rest. Check them, or try `noise`.";
    warnings.push({ code: "unreliable", message });
  }
  if (fit.statistics.sizes[componentCount] < NO_NOISE) {
    warnings.push({
      code: "boundary",
      message: "The weight of the noise is 0, or nearly: these data need no `noise`.",
    });
  }
  return warnings;
}
