// Logistic regression on the units of a survey, with the sandwich covariance of Binder (1983).
import {
  checkChoice,
  choleskySolve,
  gather,
  logistic,
  quoteList,
  runJob,
  subMatrix,
  sum,
  type Warning,
  type WorkOptions,
  XstatError,
} from "@x/core";
import { regressionDesign } from "@x/tables";
import { type Design, fillReplicateWeights } from "../design/design.js";
import { type Coverage, coverageOf, requireDf } from "../design/domains.js";
import type { Replicates } from "../design/replicates.js";
import { waldStatistic } from "../rao-scott/design-effects.js";
import { fTest, isLiberal, raoScottTests } from "../rao-scott/tests.js";
import { linearisedSpread, type Scores } from "../variance/linearised.js";
import { replicateSpread, requireVariances } from "../variance/replicated.js";
import { allocate } from "../variance/root.js";
import { coefficientFields, fitWarnings, modelFields, reportedRoot } from "./coefficients.js";
import { binomialTerms, fitLogit, type LogitFit, solveLogit, workspaceOf } from "./fit.js";
import { readRecords, type WrittenModel } from "./input.js";
import { LogitModel } from "./model.js";
import { additionOf, type SurveyFit } from "./nested.js";
import type { LogitTermTest, SurveyLogitOptions, UnitLogitResult } from "./shapes.js";

/** The rows of a design that a fit uses. */
interface Units {
  readonly design: Design;
  readonly coverage: Coverage;
  readonly rows: Uint32Array;
  readonly y: Float64Array;
}

type Fitted = SurveyFit & { readonly warnings: Warning[] };

/** Replicates are refitted in no more parts than this. */
const MOST_PARTS = 200;

/** Fits each model to the same units, and tests each within the next. */
export function analyseUnits(
  design: Design,
  models: readonly WrittenModel[],
  options: SurveyLogitOptions,
  confidence: number,
): UnitLogitResult {
  const rule = checkChoice("residualDf", options.residualDf ?? "model", ["model", "design"]);
  const { used, frame, outcomes, event, eventCount, warnings } = readRecords(design, models, options);
  const coverage = coverageOf(design, used.codes, 1);
  requireDf(coverage);
  const units: Units = { design, coverage, rows: frame.rows, y: outcomes };
  const weights = gather(design.weights, frame.rows);
  const mean = sum(weights) / used.n;
  for (let i = 0; i < weights.length; i++) weights[i] /= mean;

  const fits = models.map(({ text, formula }): Fitted => {
    const fit = fitLogit(new LogitModel(regressionDesign(frame, formula), weights), units.y, weights);
    const spread = design.replicates ? refitted(units, design.replicates, fit, options) : linearised(units, fit);
    return { ...fit, formula: text, ...spread };
  });
  const dfs = fits.map((fit) => residualDfOf(fit, coverage.df, rule));
  const comparisons = fits.slice(1).map((larger, k) => {
    const { wald, eigenvalues } = additionOf(fits[k], larger, 1);
    // At the maximum, the difference of two deviances is the divergence of the larger fit from the smaller.
    const likelihoodRatio = sum(
      binomialTerms(larger.predictors.map(logistic), fits[k].predictors, weights, 1).likelihoodRatio,
    );
    const evidence = { likelihoodRatio, wald, eigenvalues, designDf: coverage.df, residualDf: dfs[k + 1].df };
    return { model: fits[k].formula, against: larger.formula, ...raoScottTests(evidence) };
  });
  const termTests = testTerms(fits[0], dfs[0].df);
  return {
    method: "Survey logistic regression",
    level: "units",
    n: used.n,
    design: { ...design.summary },
    designDf: coverage.df,
    residualDf: dfs[0].df,
    response: options.response,
    event,
    eventCount,
    ...modelFields(models[0], frame, fits),
    confidence,
    ...coefficientFields(fits[0], confidence, dfs[0].df),
    termTests,
    tests: null,
    comparisons: comparisons.map(({ warnings: _, ...comparison }) => comparison),
    warnings: fitWarnings(fits, [
      ...warnings,
      ...[...fits, ...dfs, ...comparisons].flatMap((part) => part.warnings),
      ...termWarnings(termTests, coverage.df),
    ]),
  };
}

/** The scores x w (y − f) are summed by PSU, and the inverse information is applied once. */
function linearised(
  { design, coverage, rows }: Units,
  { model, residuals, factor }: LogitFit,
): Pick<Fitted, "root" | "warnings"> {
  const positions = new Int32Array(design.weights.length).fill(-1);
  for (let i = 0; i < rows.length; i++) positions[rows[i]] = i;
  const count = model.design.names.length;
  const add: Scores["add"] = (row, into) => {
    if (positions[row] >= 0) model.addRow(positions[row], residuals[positions[row]], into);
  };
  const { root = new Float64Array(0), variances } = linearisedSpread(design, coverage, { count, add });
  requireVariances(coverage.scales[0] === 0 ? variances.fill(Number.NaN) : variances);
  return { root: choleskySolve(factor, subMatrix(root, count, null, model.free)), warnings: [] };
}

/** Each replicate is refitted to convergence, with its negative weights as they are. */
function refitted(
  { design, coverage, rows, y }: Units,
  replicates: Replicates,
  fit: LogitFit,
  options: WorkOptions,
): Pick<Fitted, "root" | "warnings"> {
  const [count, total] = [fit.coefficients.length, replicates.scales.length];
  const size = Math.ceil(total / MOST_PARTS);
  const [all, weights] = [new Float64Array(design.weights.length), new Float64Array(rows.length)];
  const workspace = workspaceOf(rows.length);
  const run = (part: number): Float64Array => {
    const values = new Float64Array(Math.min(size, total - part * size) * count).fill(Number.NaN);
    for (let k = 0; k * count < values.length; k++) {
      if (!fillReplicateWeights(design, replicates, part * size + k, all)) continue;
      const { status, coefficients } = solveLogit(fit.model, y, gather(all, rows, weights), fit, workspace);
      if (status === "converged") values.set(coefficients, k * count);
    }
    return values;
  };
  const values = allocate(total, count);
  const parts = runJob("Refitting replicates", { partCount: Math.ceil(total / size), run }, options);
  for (const [part, output] of parts.entries()) values.set(output, part * size * count);
  const { root, variances, warnings } = replicateSpread(replicates, coverage, fit.coefficients, values);
  if (coverage.scales[0] > 0 && variances.some(Number.isNaN)) {
    throw new XstatError(
      "degenerate-data",
      "The model has no finite, unique fit in any replicate. Merge rare levels, or leave a term out.",
    );
  }
  requireVariances(variances);
  return { root, warnings };
}

function residualDfOf(
  { model }: SurveyFit,
  designDf: number,
  rule: "model" | "design",
): { df: number; warnings: Warning[] } {
  const count = model.free.length;
  const df = rule === "design" ? designDf : designDf + 1 - count;
  if (df >= 1) return { df, warnings: [] };
  const message = `A model with ${count} coefficients leaves none of the design's ${designDf} degrees of freedom, so its tests and intervals use all ${designDf}, as Stata does.`;
  return { df: designDf, warnings: [{ code: "design-df-used", message }] };
}

function testTerms(fit: SurveyFit, denominatorDf: number): LogitTermTest[] {
  const { design, free } = fit.model;
  const [estimates, root] = [fit.model.report(fit.coefficients), reportedRoot(fit)];
  return design.terms
    .filter(({ columns, values }) => columns || values)
    .map(({ label: term, first, count }) => {
      const chosen = free.filter((j) => j >= first && j < first + count);
      const df = chosen.length;
      const wald =
        df === 0
          ? null
          : waldStatistic(
              Float64Array.from(chosen, (j) => estimates[j]),
              subMatrix(root, estimates.length, null, chosen),
            );
      const test = wald === null ? null : fTest(wald / df, df, denominatorDf);
      return { term, statistic: test?.statistic ?? null, df, denominatorDf, pValue: test?.pValue ?? null };
    });
}

function termWarnings(tests: readonly LogitTermTest[], designDf: number): Warning[] {
  const untested = tests.filter(({ statistic }) => statistic === null).map(({ term }) => term);
  const liberal = tests
    .filter(({ statistic, df, denominatorDf }) => statistic !== null && isLiberal(df, designDf, denominatorDf))
    .map(({ term }) => term);
  const missing = `There is no Wald test for ${quoteList(untested)}: the coefficients are aliased, or more than the design's PSUs can test at once.`;
  const rough = `With ${designDf} design degrees of freedom, the Wald test of ${quoteList(liberal)} rejects too often. For a Rao–Scott test, move the term from \`model\` to \`against\`.`;
  return [
    ...(untested.length > 0 ? [{ code: "undefined-result", message: missing }] : []),
    ...(liberal.length > 0 ? [{ code: "small-sample", message: rough }] : []),
  ];
}
