import {
  areWholeCounts,
  cellLabel,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  chiSquaredTest,
  fractionalCounts,
  notConverged,
  quoteList,
  sealResult,
  type TableData,
  type Test,
  toShares,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { readPartlyClassified } from "../partly-classified/partly-classified.js";
import { allMissing, isMissing } from "../partly-classified/patterns.js";
import { numbersByCell } from "../table/cells.js";
import { imputeTables } from "./impute.js";
import { deviance, fitIndependence, independenceDf, ordinaryTests } from "./independence.js";
import { ObservedLikelihood } from "./likelihood.js";
import { maximiseModel, readModel } from "./model.js";
import { poolEstimates, poolLikelihoodRatio, poolWald } from "./pool.js";
import { MOST_DENSE_CELLS, precisionOf, singularWald } from "./precision.js";
import { sampleWarnings } from "./sample-size.js";
import { maximiseSaturated } from "./saturated.js";
import type { ImputedAnalysis, IncompleteTableOptions, IncompleteTableResult } from "./shapes.js";

const OPTIONS = [
  "vars",
  "count",
  "levels",
  "model",
  "imputations",
  "confidence",
  "covariance",
  "completedTables",
  "seed",
  "onProgress",
  "scheduler",
] as const;

const MOST_IMPUTED_CELLS = 50_000_000;

/**
 * Estimates the cell probabilities of a table from all its units, the partly classified too, and tests independence or a
 * loglinear model (Kang and Larsen 2011). It assumes that values are missing at random.
 *
 * In records and frequencies a missing value or "NA" means "not classified", and in a `CountTable` a level "NA" does. In
 * nested counts the last position on each axis always does.
 *
 * @example
 * const fit = fitIncompleteTable([[30, 10, 20], [10, 30, 0], [0, 0, 0]]);
 * fit.probabilities[0]; // => [0.45, 0.15]
 */
export function fitIncompleteTable(data: TableData, options: IncompleteTableOptions = {}): IncompleteTableResult {
  checkOptionNames(options, OPTIONS);
  const { imputations } = options;
  const confidence = checkConfidence(options.confidence);
  const covariance = checkFlag("covariance", options.covariance);
  checkResampling(options);
  if (imputations !== undefined) checkNumber("imputations", imputations, { whole: true, atLeast: 2, atMost: 1e6 });
  if (checkFlag("completedTables", options.completedTables) && imputations === undefined) {
    throw new XstatError("invalid-option", "`completedTables` needs `imputations`. Set it, say to 50.");
  }
  const { likelihood, warnings } = readUnits(data, options);
  const { variables, patterns, shape, n } = likelihood;
  areWholeCounts(likelihood.counts, { imputations });
  if ((imputations ?? 0) * shape.cellCount > MOST_IMPUTED_CELLS) {
    const reason = `The completed tables would hold over ${MOST_IMPUTED_CELLS} cells. Lower \`imputations\`.`;
    throw new XstatError("too-large", reason);
  }
  const model = options.model === undefined ? undefined : readModel(variables, options.model);

  const saturated = maximiseSaturated(likelihood);
  const p = saturated.probabilities;
  const restricted = model && maximiseModel(likelihood, model, p);
  const expected = restricted?.probabilities ?? fitIndependence(likelihood);
  const df = model ? shape.cellCount - model.parameterCount : independenceDf(shape.sizes);
  const precision = precisionOf(likelihood, p, { confidence, covariance, wald: !model });
  const imputed = imputations === undefined ? undefined : impute(likelihood, p, imputations, options);
  const [complete] = patterns;
  const progress = {
    converged: saturated.converged && (restricted?.converged ?? true),
    iterations: saturated.iterations + (restricted?.iterations ?? 0),
  };
  return sealResult({
    method: "Maximum likelihood for a partly classified table, with values missing at random",
    n,
    variables,
    model: options.model ?? null,
    confidence,
    patterns: patterns.map(({ missing, total }) => ({
      missing: variables.filter((_, v) => isMissing(missing, v)).map(({ name }) => name),
      n: total,
    })),
    probabilities: numbersByCell(p, variables),
    ...precision.fields,
    fitted: numbersByCell(
      expected.map((share) => n * share),
      variables,
    ),
    tests: {
      likelihoodRatio: chiSquaredTest(Math.max(0, likelihood.ratio(p, expected)), df),
      wald: precision.wald,
      missingCompletelyAtRandom: comparePatterns(likelihood, p),
    },
    completeCase: {
      n: complete.total,
      probabilities: numbersByCell(toShares(complete.counts), variables),
      tests: model ? null : ordinaryTests(shape, complete.counts),
    },
    imputed: imputed?.analysis,
    ...progress,
    warnings: [
      ...warnings,
      ...fractionalCounts(likelihood.counts, "survey chisq"),
      ...boundary(variables, p),
      ...precision.warnings,
      ...sampleWarnings(likelihood, p, expected, precision.wald ?? imputed?.analysis.tests?.wald ?? null),
      ...(restricted?.warnings ?? []),
      ...notConverged(progress),
      ...(imputed?.warnings ?? []),
    ],
  });
}

function readUnits(
  data: TableData,
  options: IncompleteTableOptions,
): { likelihood: ObservedLikelihood; warnings: Warning[] } {
  const { variables, patterns, total, warnings } = readPartlyClassified(data, options);
  if (patterns[0].missing !== 0) {
    const reason =
      "No unit is classified on every variable, and the association cannot be estimated without complete cases. Check the data, or name fewer `vars`.";
    throw new XstatError("degenerate-data", reason);
  }
  const blank = patterns.find(({ missing }) => missing === allMissing(variables));
  const message = `${blank?.total} of ${total} units ${blank?.total === 1 ? "was" : "were"} left out for lacking every variable. Such units say nothing about the table.`;
  return {
    likelihood: new ObservedLikelihood(
      variables,
      patterns.filter((pattern) => pattern !== blank),
    ),
    warnings: blank ? [...warnings, { code: "dropped-rows", message }] : [...warnings],
  };
}

/** Whether every pattern's table is a margin of one table (Fuchs 1982). */
function comparePatterns(likelihood: ObservedLikelihood, p: Float64Array): Test {
  const chances = likelihood.gather(p);
  let [statistic, df] = [0, 1 - p.length];
  for (const { missing, counts } of likelihood.patterns) {
    const start = likelihood.starts.get(missing) ?? 0;
    statistic += deviance(counts, chances.subarray(start, start + counts.length));
    df += counts.length - 1;
  }
  return chiSquaredTest(df > 0 ? statistic : 0, df);
}

function boundary(variables: readonly Variable[], p: Float64Array): Warning[] {
  const zeros = Array.from(p.keys()).filter((c) => p[c] === 0);
  if (zeros.length === 0) return [];
  const labels = quoteList(
    zeros.map((c) => cellLabel(variables, c)),
    4,
  );
  const message = `The estimate is exactly 0 at ${labels}. Such a cell may still occur: it has no interval, and the chi-square p-values are rough.`;
  return [{ code: "boundary", message }];
}

function impute(
  likelihood: ObservedLikelihood,
  p: Float64Array,
  imputations: number,
  options: IncompleteTableOptions,
): { analysis: ImputedAnalysis; warnings: Warning[] } {
  const { variables, shape } = likelihood;
  const { tables, steps, warnings } = imputeTables(likelihood, p, imputations, options);
  const { probabilities, standardErrors } = poolEstimates(tables);
  const hasWald = options.model === undefined && shape.cellCount <= MOST_DENSE_CELLS;
  const wald = hasWald ? poolWald(shape, tables) : null;
  return {
    analysis: {
      imputations,
      steps,
      probabilities: numbersByCell(probabilities, variables),
      standardErrors: numbersByCell(standardErrors, variables),
      tests: options.model === undefined ? { likelihoodRatio: poolLikelihoodRatio(shape, tables), wald } : null,
      completedTables: options.completedTables ? tables.map((table) => numbersByCell(table, variables)) : undefined,
    },
    warnings: [...warnings, ...(hasWald && !wald ? [singularWald("pooled Wald test")] : [])],
  };
}
