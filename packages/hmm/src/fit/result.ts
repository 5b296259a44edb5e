import type { Coefficient, ResamplingOptions, Result, Warning } from "@x/core";
import { toChain } from "../chain/emissions.js";
import type { AmountFamily, HmmModel } from "../model/model.js";
import type { RecordSummary, Series } from "../record/series.js";
import { type Arranged, arrange, rescale, rescaleCounts, rescalePosterior } from "./arrange.js";
import { bootstrapIntervals } from "./bootstrap.js";
import { toCoefficients } from "./coefficients.js";
import { createExpectation, type Expectation, type ModelSize, weightCounts } from "./counts.js";
import { boundaryWarning, emptyWarning, searchWarnings } from "./doubts.js";
import { type Intervals, posteriorIntervals } from "./intervals.js";
import { linearResponse, type Response } from "./linear-response.js";
import type { Problem, Solution } from "./search.js";
import type { Settings } from "./settings.js";

/** One size of model, and its scores. */
export interface HmmCandidate {
  readonly stateCount: number;
  readonly componentCount: number;
  readonly parameterCount: number;
  /** The lower bound on the log marginal likelihood; `null` for Baum–Welch. */
  readonly elbo: number | null;
  /** At the reported parameters. */
  readonly logLikelihood: number;
  readonly aic: number;
  readonly bic: number;
  readonly converged: boolean;
  readonly iterations: number;
}

/** The result of `fitHmm` for one station and season: the winning candidate, which is itself a model. */
export interface HmmFitResult extends Result, RecordSummary, HmmModel, HmmCandidate {
  readonly estimator: "variational" | "baum-welch";
  /** The ELBO, or for Baum–Welch the log-likelihood, after each iteration. */
  readonly trace: readonly number[];
  readonly candidates: readonly HmmCandidate[];
  /** Where the limits of the coefficients come from; `null` if there are none, as from Baum–Welch without `resamples`. */
  readonly interval: "linear-response" | "variational" | "bootstrap" | null;
  readonly confidence: number;
  readonly resamples?: number;
  /** Terms such as `transition@1:2`: the first number is the state, and the second the next state or the component. */
  readonly coefficients: readonly Coefficient[];
}

/** A station and season that can be fitted, with a problem for each candidate. */
export interface Task {
  readonly series: Series;
  readonly problems: readonly Problem[];
  readonly warnings: readonly Warning[];
}

export function countParameters({ stateCount: K, componentCount: M }: ModelSize, family: AmountFamily): number {
  return K * K - 1 + (family === "gamma" ? 3 : 2) * K * M;
}

/** A solution as it is reported, and the linear response of its posterior if anything is hidden. */
function withResponse(
  solution: Solution,
  { summary: { wetThreshold } }: Series,
  { symbols: { unit }, size }: Problem,
  family: AmountFamily,
  expect: Expectation,
): { fit: Arranged; response?: Response } {
  const fit = arrange(solution, unit, wetThreshold);
  if (!fit.posterior || size.stateCount * size.componentCount === 1) return { fit };
  const amounts = fit.posterior.amounts.map((row) => row.map((amount) => rescalePosterior(amount, 1 / unit)));
  const response = linearResponse({ ...fit.posterior, amounts }, family, expect);
  const shifts = response.shifts.map((shift) => ({
    ...shift,
    amounts: shift.amounts.map((row) => row.map((amount) => rescaleCounts(amount, unit))),
  }));
  return { fit: { ...fit, posterior: { ...fit.posterior, shifts } }, response };
}

/** Chooses among a task's candidates, and gives the winner in the record's units, with its intervals. */
export function toResult(
  task: Task,
  solutions: readonly Solution[],
  settings: Settings,
  options: ResamplingOptions,
): HmmFitResult {
  const { series, problems } = task;
  const { family, estimator, confidence, resamples } = settings;
  const { symbols } = problems[0];
  const inRecordUnits = (logDensity: number): number => logDensity - symbols.wetDays * Math.log(symbols.unit);
  const candidates = solutions.map(({ posterior, objective, converged, trace, ...solution }, i): HmmCandidate => {
    const parameterCount = countParameters(problems[i].size, family);
    const logLikelihood = inRecordUnits(solution.logLikelihood);
    return {
      ...problems[i].size,
      parameterCount,
      elbo: posterior ? inRecordUnits(objective) : null,
      logLikelihood,
      aic: 2 * parameterCount - 2 * logLikelihood,
      bic: parameterCount * Math.log(series.summary.n) - 2 * logLikelihood,
      converged,
      iterations: trace.length,
    };
  });
  const scores = candidates.map(({ elbo, bic }) => elbo ?? -bic);
  const best = scores.indexOf(Math.max(...scores));
  const [problem, solution] = [problems[best], solutions[best]];
  const expect = createExpectation(symbols, problem.size);
  const { fit, response } = withResponse(solution, series, problem, family, expect);
  const { spreads, warnings }: Intervals = resamples
    ? bootstrapIntervals(solution.parameters, series, problem, settings, { ...options, resamples })
    : fit.posterior
      ? posteriorIntervals(fit.posterior, response, settings)
      : { warnings: [] };
  const { counts } = expect(toChain(rescale(fit, 1 / symbols.unit)));
  return {
    method: `Hidden Markov model of daily precipitation, by ${fit.posterior ? "variational Bayes" : "Baum–Welch"}`,
    ...series.summary,
    family,
    estimator,
    ...candidates[best],
    ...fit,
    trace: solution.trace.map(inRecordUnits),
    candidates,
    interval: spreads ? settings.interval : null,
    confidence,
    resamples,
    coefficients: toCoefficients(fit, family, spreads),
    warnings: [
      ...task.warnings,
      ...searchWarnings(
        solution,
        candidates.filter(({ converged }) => !converged),
      ),
      ...boundaryWarning(fit),
      ...emptyWarning(fit, weightCounts(fit.posterior ? { ...counts, amounts: fit.posterior.amounts } : counts)),
      ...warnings,
    ],
  };
}
