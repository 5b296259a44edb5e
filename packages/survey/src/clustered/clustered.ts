import {
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  type Dataset,
  distinctWarnings,
  hasLevelOrder,
  RESAMPLING_OPTIONS,
  requireLevelOrder,
  sealResult,
  toArray,
  type Variable,
  type Warning,
  type WorkOptions,
  XstatError,
} from "@x/core";
import {
  byCell,
  type LoglinearEstimator,
  type LoglinearFit,
  loglinearPower,
  OVERDISPERSED_FAMILIES,
  type OverdispersedFamily,
  selectNested,
} from "@x/tables";
import {
  chainWarnings,
  fitChain,
  joinVariables,
  MODEL_OPTIONS,
  NO_COEFFICIENTS,
  readModels,
} from "../loglinear/models.js";
import { agreementOf } from "./agreement.js";
import { bootstrap } from "./bootstrap.js";
import { describeFit } from "./cells.js";
import { chartAround } from "./chart.js";
import { chooseEstimator, doubts, refuseDesign, requireFinite, requireVariation, sparseClusters } from "./checks.js";
import {
  clip,
  designEffectOf,
  distancesFrom,
  ESTIMATORS,
  estimateCorrelation,
  isGrouped,
  type Moments,
  momentsOf,
  type Sizes,
  sizesOf,
} from "./estimators.js";
import { type ClusteredData, readClusters } from "./input.js";
import { fitLaw } from "./likelihood.js";
import type { ClusterSample } from "./sample.js";
import type { ClusteredLikelihood, ClusteredOptions, ClusteredResult } from "./shapes.js";
import { type NullModel, testModel } from "./tests.js";
import { phiDiscrepancy } from "./user-phi.js";

const OPTIONS = [
  ...(["clusters", "vars", "count", "counts", "levels", "estimatorLambda", "measure", "lambda", "estimator"] as const),
  ...(["family", "likelihood", "powerSize", "significance", "confidence", "distances"] as const),
  ...MODEL_OPTIONS,
  ...RESAMPLING_OPTIONS,
];

/**
 * Fits a loglinear model to counts from clusters by quasi minimum divergence, estimates the intracluster correlation,
 * and corrects the tests and standard errors by the design effect that follows (Alonso Revenga 2017).
 *
 * @example
 * const pairs = [[2, 0], [2, 0], [0, 2], [0, 2], [1, 1]];
 * const fit = fitClusteredLoglinear(pairs);
 * fit.designEffect; // => 2
 * fit.standardErrors; // => [Math.sqrt(0.05), Math.sqrt(0.05)]
 */
export function fitClusteredLoglinear(data: ClusteredData, options: ClusteredOptions = {}): ClusteredResult {
  refuseDesign(options);
  checkOptionNames(options, OPTIONS);
  const { resamples, seed } = checkResampling(options);
  const confidence = checkConfidence(options.confidence);
  const significance = checkNumber("significance", options.significance ?? 0.05, { above: 0, below: 1 });
  const family = checkChoice("family", options.family ?? "dirichlet-multinomial", OVERDISPERSED_FAMILIES);
  const size = options.powerSize === undefined ? undefined : checkNumber("powerSize", options.powerSize, { above: 0 });
  for (const flag of ["likelihood", "distances"] as const) checkFlag(flag, options[flag]);
  const fitting = fittingOf(options, seed);
  const work = { scheduler: options.scheduler, onProgress: options.onProgress };

  const sample = readClusters(data, options);
  const { variables, clusters, structural } = sample;
  const sizes = sizesOf(clusters);
  const moments = momentsOf(clusters, sizes);
  const { totals: counts } = moments;
  requireVariation(sample, moments);
  const estimator = chooseEstimator(options.estimator, sizes);
  const isWide = options.counts !== undefined || options.clusters === undefined;
  const hasOrder = (variable: Variable): boolean => isWide || hasLevelOrder(variable, data as Dataset, options);
  const requireOrder = isWide
    ? undefined
    : (variable: Variable) => requireLevelOrder(variable, data as Dataset, options);
  const { models, warnings } = readModels(
    { variables, counts, structural, requireOrder },
    options,
    joinVariables(variables, "*"),
  );
  requireFinite(fitting.estimatorLambda ?? 0, counts, () => models[0].fit(counts));
  const fits = fitChain(models, counts, { ...fitting, ...work });

  const plan = { estimator, lambda: options.lambda };
  const observed = fits
    .slice(0, Math.max(1, fits.length - 1))
    .map((fit, i) => testModel(moments, plan, fit, fits[i + 1]));
  const resampled = resamples
    ? observed.map((each, i) =>
        bootstrap(each, models[i + 1], { ...plan, family, sizes, fitting, options: { ...work, resamples, seed } }),
      )
    : undefined;
  const nulls = resampled ?? observed;
  const [{ fit, rawCorrelation, designEffect, lambda, tests }] = nulls;
  const comparisons = nulls.flatMap(({ comparison }) => comparison ?? []);
  const estimates = describeFit(variables, moments, fit, designEffect, { confidence, contrasts: options.contrasts });
  const raters = agreementOf(
    variables,
    counts.map((count) => count / sizes.n),
    sizes.n / designEffect,
    confidence,
    hasOrder,
  );
  const law = options.likelihood ? likelihoodOf(family, sample, sizes, nulls[0], work) : undefined;
  const effectiveSize = (count: number): number => (count * sizes.n) / sizes.each.length / designEffect;
  const truth = { truth: fits[1]?.fitted ?? counts, against: models[1], significance };
  const local = size === undefined ? undefined : loglinearPower(fit, { ...truth, size: effectiveSize(size) });

  return sealResult({
    method: "Loglinear model for clustered counts",
    n: sizes.n,
    variables,
    model: fit.model.label,
    clusterCount: sizes.each.length,
    weightedClusterSize: sizes.weighted,
    estimator,
    intraclusterCorrelation: clip(rawCorrelation),
    designEffect,
    estimators: allEstimators(moments, fit),
    estimatorLambda: fitting.estimatorLambda ?? null,
    lambda,
    confidence,
    significance,
    tests,
    ...estimates,
    converged: fits.every(({ converged }) => converged),
    iterations: fit.iterations,
    ...(comparisons.length > 0 && {
      comparisons,
      selected: selectNested(
        comparisons.map((each) => each.tests.powerDivergence),
        significance,
      ),
    }),
    power: local && { local },
    powerSize: size,
    agreement: raters.agreement,
    likelihood: law?.likelihood,
    resampling: resampled?.[0].resampling,
    distances: options.distances ? distancesOf(sample, sizes, fit) : undefined,
    warnings: distinctWarnings([
      ...sample.warnings,
      ...warnings,
      ...chainWarnings(fits),
      ...doubts(nulls, estimator, sizes),
      ...(fit.df > 0 || raters.agreement ? sparseClusters(nulls[0], sizes) : []),
      ...nulls.flatMap((each) => each.warnings),
      ...(estimates.coefficients ? [] : [{ ...NO_COEFFICIENTS }]),
      ...raters.warnings,
      ...(law?.warnings ?? []),
      ...(local?.probability === null ? [{ code: "undefined-result", message: NO_POWER }] : []),
    ]),
  });
}

const NO_POWER = "The test has no degrees of freedom, and so no power. Give a `model` that is not saturated.";

function fittingOf({ estimatorLambda, measure }: ClusteredOptions, seed: number): LoglinearEstimator {
  if (measure === undefined) return { estimatorLambda: checkNumber("estimatorLambda", estimatorLambda ?? 0), seed };
  if (estimatorLambda === undefined) return { discrepancy: phiDiscrepancy(measure), seed };
  throw new XstatError("invalid-option", "`measure` and `estimatorLambda` both choose the fit. Leave one out.");
}

function allEstimators(moments: Moments, { fitted }: LoglinearFit): ClusteredResult["estimators"] {
  const entries = ESTIMATORS.map((name) => {
    if (isGrouped(name) && moments.sizes.lone !== undefined)
      return [name, { intraclusterCorrelation: null, designEffect: null }];
    const correlation = estimateCorrelation(name, moments, fitted);
    return [name, { intraclusterCorrelation: correlation, designEffect: designEffectOf(correlation, moments.sizes) }];
  });
  return Object.fromEntries(entries);
}

function likelihoodOf(
  family: OverdispersedFamily,
  { clusters, variables }: ClusterSample,
  sizes: Sizes,
  { fit, rawCorrelation }: NullModel,
  work: WorkOptions,
): { likelihood: ClusteredLikelihood; warnings: Warning[] } {
  const peak = fitLaw(family, clusters, sizes, chartAround(fit), rawCorrelation, work);
  const { correlation, standardError, logLikelihood, converged } = peak;
  const warnings: Warning[] = [];
  if (!converged) {
    warnings.push({
      code: "not-converged",
      message: "The search for the maximum likelihood did not converge, so its numbers may be wrong.",
    });
  }
  if (correlation === 0 || correlation === 1) {
    warnings.push({
      code: "boundary",
      message: `The likelihood is highest at a correlation of ${correlation}, which has no standard error.`,
    });
  } else if (standardError === null) {
    warnings.push({
      code: "undefined-result",
      message: "The likelihood is flat in the correlation, which has no standard error.",
    });
  }
  const probabilities = byCell(toArray(peak.probabilities), variables);
  // The correlation takes the place of the intercept in the count of parameters.
  const aic = 2 * (fit.rank - logLikelihood);
  return {
    likelihood: {
      family,
      intraclusterCorrelation: correlation,
      standardError,
      probabilities,
      logLikelihood,
      aic,
      converged,
    },
    warnings,
  };
}

function distancesOf(
  { clusters, labels }: ClusterSample,
  sizes: Sizes,
  { fitted }: LoglinearFit,
): ClusteredResult["distances"] {
  const distances = distancesFrom(
    fitted.map((count) => count / sizes.n),
    clusters,
    sizes,
  );
  return labels.map((cluster, l) => ({ cluster, size: sizes.each[l], distance: distances[l] }));
}
