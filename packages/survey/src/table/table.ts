import {
  checkOptionNames,
  crossProduct,
  emptyLevels,
  quote,
  type Result,
  sealResult,
  sum,
  toArray,
  toRows,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import {
  type Coded,
  checkOrders,
  compact,
  countCodes,
  cross,
  type LevelOrders,
  markCodes,
  readCoded,
} from "../design/codes.js";
import type { Design, DesignSummary } from "../design/design.js";
import { type Coverage, coverageOf, requireDf, usedRows } from "../design/domains.js";
import { checkNames, DESIGN_OPTIONS, type DesignOptions, refuseOptions, SAMPLE_OPTIONS } from "../design/options.js";
import { readDesign, type SurveyData } from "../design/survey-design.js";
import { totalsOf } from "../variance/replicate-totals.js";
import { designSpread, type Estimator, requireVariances, totalsEstimator } from "../variance/replicated.js";
import { mapRoot, variancesOf } from "../variance/root.js";
import { type CellTable, type GivenTable, isGivenTable, readGivenTable } from "./given.js";

/** The forms in which a method takes a survey's table: microdata, a design, or estimates with their covariance. */
export type SurveyTableData = SurveyData | GivenTable;

/** How microdata become a table. */
export interface SurveyTableOptions extends DesignOptions {
  /** The columns that classify the rows. */
  readonly vars?: string | readonly string[];
  /** The order of the levels, by variable. */
  readonly levels?: LevelOrders;
}

export const TABLE_OPTIONS = ["vars", "levels", ...DESIGN_OPTIONS] as const;

/** The result of `surveyTable`. Lists have one entry a cell, with the last variable running fastest. */
export interface SurveyTableResult extends Result {
  readonly design: DesignSummary;
  readonly designDf: number;
  readonly variables: readonly Variable[];
  /** The unweighted counts. */
  readonly observed: readonly number[];
  /** The weighted counts. */
  readonly totals: readonly number[];
  readonly proportions: readonly number[];
  readonly standardErrors: readonly number[];
  /** Rows R such that R′R is the covariance of the proportions. There are no more of them than the design needs. */
  readonly covarianceRoot: readonly (readonly number[])[];
  /** R′R, or `null` above 1000 cells. */
  readonly covariance: readonly (readonly number[])[] | null;
  /** As `covarianceRoot`, for the totals divided by their estimated sum. */
  readonly totalsRoot: readonly (readonly number[])[];
}

const MOST_CELLS = 1_000_000;
/** Results hold a covariance matrix for no more estimates than this. */
export const MOST_COVARIANCES = 1000;

/**
 * Estimates the proportions of a table and their covariance, as Rao and Scott (1987) take them. The answer is plain
 * data, which the tests and loglinear models take in place of the microdata.
 *
 * @example
 * surveyTable({ sex: ["f", "m", "f", "m"], w: [3, 1, 3, 1] }, { vars: "sex", weights: "w" }).proportions; // => [0.75, 0.25]
 */
export function surveyTable(data: SurveyData, options: SurveyTableOptions): SurveyTableResult {
  checkOptionNames(options, TABLE_OPTIONS);
  const { variables, n, designDf, proportions, root, sample, warnings } = estimateTable(
    readDesign(data, options),
    options,
    false,
  );
  const cells = proportions.length;
  return sealResult({
    method: "Table of proportions from a survey",
    n,
    design: sample.design,
    designDf,
    variables,
    observed: toArray(sample.observed),
    totals: toArray(sample.totals),
    proportions: toArray(proportions),
    standardErrors: toArray(variancesOf(root, cells).map(Math.sqrt)),
    covariance: cells > MOST_COVARIANCES ? null : toRows(crossProduct(root, cells), cells),
    covarianceRoot: toRows(root, cells),
    totalsRoot: toRows(sample.totalsRoot, cells),
    warnings,
  });
}

/** A table from any of its forms. Levels that no used row has are left out, unless `keepEmpty` is set. */
export function readTable(data: SurveyTableData, options: SurveyTableOptions, keepEmpty = false): CellTable {
  if (!isGivenTable(data)) return estimateTable(readDesign(data, options), options, keepEmpty);
  refuseOptions(
    options,
    ["vars", "levels", ...SAMPLE_OPTIONS],
    "is for microdata, but the data are a table of estimates already. Leave it out.",
  );
  return readGivenTable(data, keepEmpty);
}

/** The table of some variables of a design. */
export function estimateTable(
  design: Design,
  { vars, levels }: SurveyTableOptions,
  keepEmpty: boolean,
): Required<CellTable> & { designDf: number } {
  const names = checkNames("vars", vars);
  if (names.length === 0)
    throw new XstatError("invalid-option", "`vars` must list the columns that classify the rows.");
  checkOrders(levels, names);
  const read = names.map((name) => readCoded(design.data, name, levels));
  const used = usedRows(design, read);
  const variables = keepEmpty ? read : read.map((variable) => keepSeen(variable, used.codes));
  const count = countCells(variables);
  const coverage = coverageOf(design, used.codes, 1);
  requireDf(coverage);
  const groups = used.codes;
  for (const variable of variables) cross(groups, variable);

  const tally = { groups, groupCount: count, values: [] };
  const totals = totalsOf(tally, design.weights);
  const size = sum(totals);
  const proportions = totals.map((total) => total / size);
  const { root, totalsRoot, warnings } = rootsOf(
    design,
    coverage,
    totalsEstimator(tally, design.weights),
    proportions,
    size,
  );
  const unseen = read.flatMap(({ name, levels: all }, v) => {
    const kept = new Set(variables[v].levels);
    return emptyLevels(
      name,
      all.filter((level) => !kept.has(level)),
    );
  });
  return {
    variables: variables.map(({ name, levels: kept }) => ({ name, levels: kept })),
    n: used.n,
    designDf: coverage.df,
    proportions,
    root,
    sample: { design: { ...design.summary }, observed: countCodes(groups, count), totals, totalsRoot },
    warnings: [...design.warnings, ...used.warnings, ...unseen, ...warnings],
  };
}

/** The roots of the proportions and of the totals, from one pass over the rows. */
function rootsOf(
  design: Design,
  coverage: Coverage,
  ofTotals: Estimator,
  proportions: Float64Array,
  size: number,
): { root: Float64Array; totalsRoot: Float64Array; warnings: Warning[] } {
  const count = proportions.length;
  // A replicate's proportions are not linear in its totals, so it gives both.
  const ofBoth: Estimator = {
    ...ofTotals,
    scores: { ...ofTotals.scores, count: 2 * count },
    evaluate(totals, into) {
      const total = sum(totals);
      into.set(totals);
      for (let cell = 0; cell < count; cell++) into[count + cell] = totals[cell] / total;
    },
  };
  const {
    root: both = new Float64Array(0),
    variances,
    warnings,
  } = designSpread(design, coverage, design.replicates ? ofBoth : ofTotals);
  if (variances.some(Number.isNaN)) requireVariances(variances);
  const totalsRoot = mapRoot(both, variances.length, count, (row, into) => {
    for (let cell = 0; cell < count; cell++) into[cell] = row[cell] / size;
  });
  const root = design.replicates
    ? mapRoot(both, 2 * count, count, (row, into) => into.set(row.subarray(count)))
    : mapRoot(totalsRoot, count, count, (row, into) => {
        const total = sum(row);
        for (let cell = 0; cell < count; cell++) into[cell] = row[cell] - proportions[cell] * total;
      });
  return { root, totalsRoot, warnings };
}

/** A variable with only the levels that some used row has. Its codes are reused. */
function keepSeen({ name, codes, levels }: Coded, used: Int32Array): Coded {
  if (!markCodes(codes, levels.length, used).includes(0)) return { name, codes, levels };
  for (let row = 0; row < codes.length; row++) if (used[row] < 0) codes[row] = -1;
  return { name, codes, levels: compact(codes, levels.length).map((code) => levels[code]) };
}

function countCells(variables: readonly Variable[]): number {
  const count = variables.reduce((product, { levels }) => product * levels.length, 1);
  if (count <= MOST_CELLS) return count;
  const shape = variables.map(({ name, levels }) => `${levels.length} levels of ${quote(name)}`).join(" by ");
  throw new XstatError(
    "too-large",
    `A table of ${shape} has ${count} cells, and the limit is ${MOST_CELLS}. Group the levels, or change \`vars\`.`,
  );
}

/** Refuses a table in which some variable does not vary. */
export function requireLevels({ variables }: Pick<CellTable, "variables">): void {
  const constant = variables.find(({ levels }) => levels.length < 2);
  if (!constant) return;
  const reason = `${quote(constant.name)} has only the level ${quote(constant.levels[0])} in the rows used, and a test needs at least two. Widen \`subset\`, or choose another variable.`;
  throw new XstatError("degenerate-data", reason);
}
