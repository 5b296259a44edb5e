import { sealResult, type Warning, weightedChiSquaredQuantile } from "@x/core";
import { coefficientsOf } from "./coefficients.js";
import { sandwichAt } from "./covariance.js";
import { checkUnits, fitWarnings, noMinimum, smallSample, undefinedWarnings } from "./diagnostics.js";
import { type Density, type Model, toPoint, toTheta } from "./families/density.js";
import { buildModel, chooseFamily } from "./families/model.js";
import { objectiveOf } from "./fit/objective.js";
import { toSample } from "./fit/sample.js";
import { type Fit, Fitter } from "./fit/search.js";
import { observationWeights } from "./fit/sums.js";
import { bootstrapTests, type Hypothesis, type Outcome, testHypothesis, unitOf } from "./hypothesis.js";
import { type RobustData, readObservations } from "./input.js";
import {
  checkNames,
  checkSettings,
  type RobustOptions,
  readParameters,
  readRestriction,
  type Settings,
} from "./options.js";
import { powerAt } from "./power.js";
import type { RobustResult } from "./result.js";
import { chooseTuning, PILOT_TUNING, tuningPath } from "./tuning.js";

/**
 * Fits a parametric family by minimum density power divergence (Basu, Harris, Hjort and Jones 1998), which gives little
 * weight to values that the model finds implausible. With `null` or `restriction`, it tests that hypothesis by the
 * divergence between the free and the restricted fit (Basu, Mandal, Martin and Pardo 2013).
 *
 * @example
 * // Darwin's differences in height between crossed and self-fertilised plants.
 * const heights = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75];
 * const { coefficients, tests } = fitRobust(heights, { tuning: 0.3, null: { mean: 0 } });
 * coefficients[0].estimate; // => 26.97491866
 * tests.densityPower.pValue; // => 0.003442809041
 */
export function fitRobust(data: RobustData, options: RobustOptions = {}): RobustResult {
  checkNames(options);
  const chosen = chooseFamily(options.family);
  const { columns, ranked, warnings } = readObservations(data, options, chosen);
  const { values } = ranked;
  const settings = checkSettings(options, values.length);
  const model = buildModel(chosen, ranked.outline);
  const fitter = new Fitter(model, toSample(model, ranked));

  let tuning = settings.tuning === "auto" ? PILOT_TUNING : settings.tuning;
  let fit = requireFit(fitter, tuning);
  const restriction = readRestriction(model, options, fit.density);
  if (settings.tuning === "auto") {
    tuning = chooseTuning(fitter, fit, restriction);
    fit = requireFit(fitter, tuning, [fit.density.point]);
    const message = `The tuning was chosen from the data, and ${restriction ? "the p-values and " : ""}the standard errors ignore that choice.`;
    warnings.push({ code: "approximate", message });
  }
  const hypothesisAt = (b: number): Hypothesis | undefined =>
    restriction && { restriction, tuning: b, testTuning: options.testTuning ?? b, alternative: settings.alternative };
  const hypothesis = hypothesisAt(tuning);
  const covariance = sandwichAt(fit.density, tuning)?.covariance;
  const tested = hypothesis && testFields(fitter, fit, hypothesis, settings, options);
  const planned = hypothesis && powerFields(model, fit, hypothesis, settings, options);

  return sealResult({
    method: `Minimum density power divergence ${hypothesis ? "test" : "fit"}`,
    n: values.length,
    family: chosen.name,
    columns,
    tuning,
    testTuning: options.testTuning ?? tuning,
    confidence: settings.confidence,
    coefficients: coefficientsOf(fitter, fit.density, covariance, settings),
    objective: objectiveOf(fit, tuning),
    converged: fit.converged && (tested?.outcome.restricted.converged ?? true),
    iterations: fit.iterations,
    ...tested?.fields,
    ...planned?.fields,
    tuningPath: settings.tuningPath ? tuningPath(fitter, hypothesisAt) : undefined,
    at: settings.at,
    density: settings.at?.map((x) => densityAt(model, fit.density, x)),
    observationWeights: observationWeights(fit.density, values, model.origin, tuning),
    warnings: [
      ...warnings,
      ...fitWarnings(fitter, fit, "free"),
      ...undefinedWarnings(covariance !== undefined, tested?.outcome),
      ...(tested?.warnings ?? []),
      ...(covariance ? smallSample(fitter, restriction, settings.resamples !== undefined) : []),
      ...(planned?.warnings ?? []),
    ],
  });
}

interface Part {
  readonly fields: Partial<RobustResult>;
  readonly warnings: Warning[];
}

function requireFit(fitter: Fitter, tuning: number, starts?: Float64Array[]): Fit {
  const fit = fitter.fit(tuning, fitter.free, starts);
  if (!fit) throw noMinimum(fitter, tuning);
  checkUnits(fit.density, tuning);
  return fit;
}

function testFields(
  fitter: Fitter,
  fit: Fit,
  hypothesis: Hypothesis,
  settings: Settings,
  options: RobustOptions,
): Part & { readonly outcome: Outcome } {
  const { restriction, tuning, testTuning, alternative } = hypothesis;
  const { resamples, significance } = settings;
  const outcome = testHypothesis(fitter, fit, hypothesis);
  if (!outcome) throw noMinimum(fitter, tuning, restriction);
  const { restricted, law } = outcome;
  checkUnits(restricted.density, testTuning);
  const resampled = resamples ? bootstrapTests(fitter, hypothesis, outcome, resamples, options) : undefined;
  const { tests } = resampled ?? outcome;
  const unit = unitOf(restricted.density, testTuning);
  const criticalValue = law ? unit * weightedChiSquaredQuantile(1 - significance, law.eigenvalues) : 0;
  return {
    outcome,
    fields: {
      null: options.null && { ...options.null },
      alternative,
      significance,
      restricted: coefficientsOf(fitter, restricted.density, law?.covariance, settings, restriction),
      eigenvalues: law && Array.from(law.eigenvalues, (value) => unit * value),
      tests: { ...tests, densityPower: tests.densityPower && { ...tests.densityPower, criticalValue } },
    },
    warnings: [...fitWarnings(fitter, restricted, "restricted"), ...(resampled?.warnings ?? [])],
  };
}

function powerFields(
  model: Model,
  fit: Fit,
  hypothesis: Hypothesis,
  settings: Settings,
  options: RobustOptions,
): Part | undefined {
  if (options.powerAt === undefined) return undefined;
  const given = readParameters(model, "powerAt", options.powerAt);
  const truth = toTheta(model, fit.density.point).map((estimate, j) => given.get(j) ?? estimate);
  const { power, warnings } = powerAt(model, toPoint(model, truth), hypothesis, settings);
  const named = Object.fromEntries(model.family.parameters.map((name, j) => [name, truth[j]]));
  return { fields: { powerAt: named, powerSize: settings.size, powerTarget: settings.target, power }, warnings };
}

function densityAt({ support: { axis, isDiscrete }, origin }: Model, density: Density, x: number): number {
  if (x < axis.lower || x > axis.upper || (isDiscrete && !Number.isInteger(x))) return 0;
  const value = Math.exp(density.log(x - origin));
  return Number.isFinite(value) ? value : 0;
}
