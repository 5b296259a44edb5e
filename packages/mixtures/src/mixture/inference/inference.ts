import { type Coefficient, distinctWarnings, type Test, type Warning, type WorkOptions } from "@x/core";
import type { Sample } from "../../sample/sample.js";
import { reportedOrder } from "../components.js";
import { evaluate } from "../em/climb.js";
import { type CovarianceModel, countParameters, isDiagonal } from "../em/models.js";
import { toPoints } from "../em/points.js";
import { type Fit, type Problem, survives } from "../em/state.js";
import { type Prepared, toWorkingScale } from "../frame.js";
import type { Request } from "../input.js";
import { finish } from "../search/race.js";
import { bootstrapCoefficients } from "./bootstrap.js";
import { informationCost, informationVariances, type WeightedRows } from "./information.js";
import { testOneMore } from "./ratio-test.js";
import { listTerms, waldInterval } from "./terms.js";

/** The chosen fit, with all that inference on it needs. */
interface Chosen {
  readonly problem: Problem;
  readonly fit: Fit;
  readonly prepared: Prepared;
  readonly sample: Sample;
  readonly labels?: Int32Array;
}

const DEFAULT_RESAMPLES = 499;

/** About a second of work: past it, standard errors must be asked for. */
const UNASKED_COST = 1e9;

interface Estimates {
  readonly coefficients?: Coefficient[];
  readonly warnings: Warning[];
}

/** With fewer observations' worth of information on a component, the limits of its spread cover under 93%. */
const LEAST_INFORMATION = 40;

/**
 * Standard errors and intervals for the parameters. A criterion that chose among `models` often prefers a restriction
 * that is slightly false, so the limits then come from the model that has none, climbed to from the chosen fit.
 */
export function estimateCoefficients(
  chosen: Chosen,
  models: readonly CovarianceModel[],
  request: Request,
  work: WorkOptions,
): Estimates & { intervalModel?: CovarianceModel } {
  const { problem, fit, prepared } = chosen;
  const order = reportedOrder(fit.parameters, prepared.frame);
  const own = estimateUnder(chosen, order, request, work);
  if (!own.coefficients) return own;
  const model = problem.points.dimension === 1 ? "V" : models.every(isDiagonal) ? "VVI" : "VVV";
  const asChosen = (...more: Warning[]): Estimates & { intervalModel: CovarianceModel } => ({
    coefficients: own.coefficients,
    intervalModel: problem.model,
    warnings: [...own.warnings, ...more, ...scarceInformation(own)],
  });
  const sizeOf = (one: CovarianceModel): number => countParameters(one, order.length, problem.points.dimension, false);
  if (models.length === 1 || sizeOf(model) === sizeOf(problem.model)) return asChosen();
  const freed = { ...problem, model } as const;
  const refit = finish(freed, { statistics: evaluate(freed, fit.parameters).statistics }, 1e-8);
  const free = survives(refit)
    ? estimateUnder({ ...chosen, problem: freed, fit: refit }, order, request, work)
    : undefined;
  if (!free?.coefficients || free.warnings.some(({ code }) => code === "undefined-result")) {
    const message = `The intervals take the covariance model ${problem.model} as known, though the data chose it, so they may be too short. There are none under ${model}.`;
    return asChosen({ code: "approximate", message });
  }
  const limits = new Map(free.coefficients.map((coefficient) => [coefficient.term, coefficient]));
  const coefficients = own.coefficients.map((coefficient) => {
    const { lower, upper } = limits.get(coefficient.term) as Coefficient;
    const estimate = Number(coefficient.estimate);
    if (lower === null || upper === null) return coefficient;
    return { ...coefficient, lower: Math.min(Number(lower), estimate), upper: Math.max(Number(upper), estimate) };
  });
  const warnings = distinctWarnings([...own.warnings, ...free.warnings, ...scarceInformation(free)]);
  return { coefficients, intervalModel: model, warnings };
}

/** In a normal sample of m, an sd has the relative variance 1/(2m), a variance 2/m, and a mean 1/m of the variance. */
function scarceInformation({ coefficients = [] }: Estimates): Warning[] {
  const errors = new Map(coefficients.map(({ term, standardError }) => [term, Number(standardError)]));
  let least = Infinity;
  for (const { term, estimate, standardError } of coefficients) {
    const [isSd, spread] = [term.startsWith("sd"), Number(estimate)];
    if (standardError === null || !(isSd || term.startsWith("variance"))) continue;
    const meanError = errors.get(term.replace(/^(sd|variance)/, "mean")) as number;
    const sizes = [
      (isSd ? 0.5 : 2) * (spread / Number(standardError)) ** 2,
      (isSd ? spread ** 2 : spread) / meanError ** 2,
    ];
    least = Math.min(least, ...sizes);
  }
  const message = `A component is known only as well as from about ${Math.max(1, Math.floor(least))} observations of its own. Below ${LEAST_INFORMATION}, the intervals are too short, above all for the spreads.`;
  return least < LEAST_INFORMATION ? [{ code: "small-sample", message }] : [];
}

/** The coefficients of one fit, whose model is taken as given, with its components in this `order`. */
function estimateUnder(
  chosen: Chosen,
  order: readonly number[],
  { interval, confidence, resamples = DEFAULT_RESAMPLES, seed }: Request,
  work: WorkOptions,
): Estimates {
  const { problem, fit, prepared, sample } = chosen;
  const { frame } = prepared;
  if (interval === "none") return { warnings: [] };
  if (interval === undefined && informationCost(problem, fit) > UNASKED_COST) {
    const message =
      "Standard errors are left out, as they would take a while. For them, set `interval` to information.";
    return { warnings: [{ code: "too-large", message }] };
  }
  const terms = listTerms(problem, frame, order, sample.names);
  const weighted = weightedRows(chosen);
  if (interval === "bootstrap") {
    return bootstrapCoefficients(problem, fit, terms, frame, weighted, { ...work, resamples, seed, confidence });
  }
  const variances = informationVariances(problem, fit, terms, weighted);
  const coefficients = terms.map((term, j) => waldInterval(term, fit.parameters, variances[j], frame, confidence));
  const message =
    "Some standard errors could not be computed: the data do not tell all components apart, or one lies extremely far out. Fit fewer `components`, or set `interval` to bootstrap.";
  const isLacking = coefficients.some(({ term, standardError }) => standardError === null && term !== "weight@noise");
  return { coefficients, warnings: isLacking ? [{ code: "undefined-result", message }] : [] };
}

/** The test of one more component, if `resamples` asks for it. */
export function testComponentCount(
  chosen: Chosen,
  { resamples, seed }: Request,
  work: WorkOptions,
): { tests?: { likelihoodRatio: Test | null }; warnings: Warning[] } {
  if (resamples === undefined) return { warnings: [] };
  const { problem, fit, prepared, sample } = chosen;
  if (hasSamplingWeights(sample)) {
    const message = "There is no test of one more component under unequal `weights`, which the model cannot simulate.";
    return { tests: { likelihoodRatio: null }, warnings: [{ code: "undefined-result", message }] };
  }
  const ends = prepared.ranges.map((range) => Float64Array.from(range));
  const box = toWorkingScale(ends, prepared.frame).map((range) => Array.from(range));
  const { test, warnings } = testOneMore(problem, fit.parameters, box, { ...work, resamples, seed });
  return { tests: { likelihoodRatio: test }, warnings };
}

function hasSamplingWeights({ weights, counts }: Sample): boolean {
  return weights?.some((weight, i) => weight !== (counts?.[i] ?? 1)) ?? false;
}

/** Under sampling weights equal rows cannot be merged, since a variance needs the sum of the squared weights. */
function weightedRows({ sample, prepared, labels }: Chosen): WeightedRows | undefined {
  if (!hasSamplingWeights(sample)) return undefined;
  const points = toPoints(toWorkingScale(sample.columns, prepared.frame), sample.weights, labels);
  return { points, counts: sample.counts };
}
