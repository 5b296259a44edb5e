import {
  areWholeCounts,
  betaLower,
  chiSquaredTest,
  fractionalCounts,
  logBinomialProbability,
  notConverged,
  sparseCells,
  sum,
  type Test,
  type Warning,
  waldCoefficients,
} from "@x/core";
import { powerDivergenceTests } from "@x/divergence";
import { powerDivergence } from "../quasi-independence/resample.js";
import { mapCells, observedRows, pearsonResiduals } from "../table/open-cells.js";
import { SQUARE_MODELS, type SquareFit, type SquareModel } from "./fit.js";
import { marginStatistics } from "./homogeneity.js";
import type { SquareTable } from "./input.js";
import { MODELS } from "./models.js";
import { openPairsOf, type Pairs } from "./pairs.js";
import type { SquareDetails, SquareSummary, SquareTests } from "./result.js";

/** The checked options that a summary depends on. */
interface Request {
  readonly model: SquareModel;
  readonly t: number;
  readonly lambda: number | undefined;
  readonly confidence: number;
  readonly isOrdered: boolean;
  readonly resamples: number | undefined;
}

/** The tests, estimates and warnings of one table's fit. */
export function summariseTable(
  table: SquareTable,
  edges: Pairs,
  fit: SquareFit,
  request: Request,
): { details: SquareDetails; lambda: number; warnings: Warning[] } {
  const { model, t, confidence, isOrdered } = request;
  const { counts, levels } = table;
  const usual = powerDivergenceTests({ observed: counts, expected: fit.fitted }, fit.df, { lambda: request.lambda });
  const special = specialTests(table, edges, fit, model);
  const deviance = Number(usual.tests.likelihoodRatio.statistic);

  const unfinished: Warning[] = [];
  const candidates = SQUARE_MODELS.filter(
    (name) => !MODELS[name].fitsAllCells && (isOrdered || !MODELS[name].needsOrder),
  ).flatMap((name) => {
    if (name === model && t === 0) return { model: name, ...usual.tests.likelihoodRatio };
    const rival = MODELS[name].fit(table, edges, 0);
    if (rival.converged) return { model: name, ...chiSquaredTest(powerDivergence(counts, rival.fitted, 0), rival.df) };
    unfinished.push({ code: "candidate-skipped", message: `The fit of ${name} did not converge, and is left out.` });
    return [];
  });
  const drop = chiSquaredTest(Math.max(0, Number(candidates[0].statistic) - deviance), edges.first.length - fit.df);
  const extendsSymmetry = MODELS[model].sharesPairs && model !== "symmetry";
  const { terms = [], estimates = [], variances = [] } = fit.parameters?.(levels) ?? {};
  return {
    lambda: usual.lambda,
    details: {
      n: sum(counts),
      levels: [...levels],
      tests: { ...usual.tests, ...special.tests },
      comparisons: extendsSymmetry ? [{ model: "symmetry", against: model, tests: { likelihoodRatio: drop } }] : [],
      candidates,
      coefficients: waldCoefficients(terms, estimates, variances, { confidence }),
      observed: observedRows(table),
      fitted: mapCells(table, (cell) => fit.fitted[cell]),
      residuals: { pearson: pearsonResiduals(table, fit.fitted) },
    },
    warnings: [
      ...table.warnings,
      ...fractionalCounts(counts, "survey loglinear"),
      ...thinData(table, edges, fit, request),
      ...fit.warnings,
      ...usual.warnings,
      ...special.warnings,
      ...unfinished,
      ...notConverged(fit),
    ],
  };
}

function specialTests(
  table: SquareTable,
  edges: Pairs,
  { df }: SquareFit,
  model: SquareModel,
): { tests: Partial<SquareTests>; warnings: Warning[] } {
  if (model === "marginal-homogeneity") {
    const { stuartMaxwell, bhapkar } = marginStatistics(table, edges);
    const message =
      "Bhapkar's statistic is infinite, since the shift of the margins has an estimated variance of 0. Use the Stuart–Maxwell test.";
    return {
      tests: { stuartMaxwell: chiSquaredTest(stuartMaxwell, df), bhapkar: chiSquaredTest(bhapkar, df) },
      warnings: bhapkar === Infinity ? [{ code: "infinite-statistic", message }] : [],
    };
  }
  if (model !== "symmetry" || table.width !== 2) return { tests: {}, warnings: [] };
  const pair = table.counts.slice(1, 3);
  if (areWholeCounts(pair)) return { tests: { binomial: binomialTest(pair[0], pair[1]) }, warnings: [] };
  const message = "The exact binomial test is left out: it needs whole counts that total at most 2^53.";
  return { tests: { binomial: null }, warnings: [{ code: "undefined-result", message }] };
}

/** McNemar's test in its exact form, and with Lancaster's (1961) mid-p. */
function binomialTest(above: number, below: number): Test {
  const [low, high] = [Math.min(above, below), Math.max(above, below)];
  if (high === 0) return { statistic: above, df: null, pValue: 1, midPValue: 1 };
  const point = Math.exp(logBinomialProbability(low, high, 0.5, 0.5));
  const pValue = high - low <= 1 ? 1 : 2 * betaLower(0.5, 0.5, high, low + 1);
  return { statistic: above, df: null, pValue, midPValue: Math.max(0, pValue - (low === high ? point / 2 : point)) };
}

function thinData(table: SquareTable, { above, below }: Pairs, fit: SquareFit, request: Request): Warning[] {
  const hasExact = request.model === "symmetry" && table.width === 2;
  const advice = hasExact
    ? "Use the exact binomial test."
    : request.resamples
      ? "Use the resampled ones."
      : "Add `resamples` for p-values that lean less on large counts.";
  let small = 0;
  for (let e = 0; e < above.length; e++) if (above[e] + below[e] < 10) small++;
  const message = `${small} of ${above.length} pairs of mirror cells ${small === 1 ? "holds" : "hold"} under 10 units, so the chi-square p-values may be off. ${advice}`;
  const sparse = 5 * small > above.length ? [{ code: "sparse", message }] : [];
  if (MODELS[request.model].fitsAllCells) {
    return sparse.length > 0
      ? sparse
      : sparseCells(
          fit.fitted.filter((mean) => mean > 0),
          advice,
        );
  }
  const empty = openPairsOf(table).first.length - above.length;
  const left = `${empty} ${empty === 1 ? "pair of mirror cells is" : "pairs of mirror cells are"} empty, and left out of the df.`;
  return [...(empty > 0 ? [{ code: "empty-pairs", message: left }] : []), ...sparse];
}

/** Independent groups: their statistics and df add up. */
export function addUp(groups: readonly SquareSummary[]): SquareSummary {
  const total = (tests: readonly (Test | null | undefined)[]): Test =>
    chiSquaredTest(sum(tests.map((test) => Number(test?.statistic))), sum(tests.map((test) => test?.df ?? 0)));
  const [first] = groups;
  const names = (Object.keys(first.tests) as (keyof SquareTests)[]).filter((name) => name !== "binomial");
  return {
    n: sum(groups.map(({ n }) => n)),
    tests: Object.fromEntries(
      names.map((name) => [name, total(groups.map(({ tests }) => tests[name]))]),
    ) as SquareTests,
    comparisons: first.comparisons.map((comparison) => ({
      ...comparison,
      tests: { likelihoodRatio: total(groups.map(({ comparisons }) => comparisons[0].tests.likelihoodRatio)) },
    })),
    candidates: first.candidates.flatMap(({ model }) => {
      const rivals = groups.map(({ candidates }) => candidates.find((candidate) => candidate.model === model));
      return rivals.includes(undefined) ? [] : { model, ...total(rivals) };
    }),
  };
}
