// The cells of a cell-level analysis: from records, or as an agency gives them.
import { checkNumber, type Dataset, quote, toArray, toShares, type Warning, XstatError } from "@x/core";
import { type ModelFrame, modelFrame } from "@x/tables";
import { readCoded, readNumbers } from "../design/codes.js";
import type { Design } from "../design/design.js";
import { coverageOf, requireDf } from "../design/domains.js";
import { checkNames, refuseOptions, SAMPLE_OPTIONS } from "../design/options.js";
import { type Domains, splitDomains } from "../estimate/domains.js";
import { estimateRatios } from "../estimate/estimators.js";
import { totalsOf } from "../variance/replicate-totals.js";
import { designSpread, requireVariances } from "../variance/replicated.js";
import { readCovariance } from "../variance/root.js";
import { readRecords, type WrittenModel } from "./input.js";
import type { CellLogitResult, SurveyLogitOptions } from "./shapes.js";

/** Each cell's rate, share of the population and covariates. The covariance of the rates is R′R. */
export interface CellRates {
  readonly rates: Float64Array;
  readonly shares: Float64Array;
  readonly root: Float64Array;
  readonly frame: ModelFrame;
  readonly fields: Pick<CellLogitResult, "n" | "design" | "designDf" | "event" | "cells" | "observed">;
  readonly warnings: Warning[];
}

/** The rates of the combinations of `vars` that the used rows have, as domain means. */
export function ratesFromRecords(
  design: Design,
  models: readonly WrittenModel[],
  options: SurveyLogitOptions,
): CellRates {
  const { used, frame, outcomes, event, vars, warnings } = readRecords(design, models, options);
  const domains = splitDomains(used, vars);
  const cells = domains.levels.map((levels) => levels.join(":"));
  const cellFrame = frameOfCells(frame, domains, cells);
  const coverage = coverageOf(design, domains.codes, domains.count);
  requireDf(coverage);
  const y = new Float64Array(design.weights.length);
  for (let i = 0; i < outcomes.length; i++) y[frame.rows[i]] = outcomes[i];
  const { estimates, estimator } = estimateRatios(domains, design.weights, y);
  const spread = designSpread(design, coverage, estimator);
  requireVariances(spread.variances);
  return {
    rates: estimates,
    shares: toShares(totalsOf({ groups: domains.codes, groupCount: domains.count, values: [] }, design.weights)),
    root: spread.root ?? new Float64Array(0),
    frame: cellFrame,
    fields: {
      n: used.n,
      design: { ...design.summary },
      designDf: coverage.df,
      event,
      cells,
      observed: toArray(domains.sizes),
    },
    warnings: [...warnings, ...spread.warnings],
  };
}

function frameOfCells(frame: ModelFrame, { codes, count }: Domains, cells: readonly string[]): ModelFrame {
  const { rows } = frame;
  const firsts = new Uint32Array(count);
  for (let i = rows.length - 1; i >= 0; i--) firsts[codes[rows[i]]] = i;
  const covariates = frame.covariates.map(({ name, levels, values }) => {
    for (let i = 0; i < rows.length; i++) {
      if (values[i] === values[firsts[codes[rows[i]]]]) continue;
      const reason = `this model variable varies within the cell ${quote(cells[codes[rows[i]]])}. Add it to \`vars\`, or leave \`vars\` out to fit the units.`;
      throw new XstatError("invalid-data", reason, { row: rows[i] + 1, column: name });
    }
    const picked = Array.from(firsts, (i) => values[i]);
    return { name, levels, values: levels ? Int32Array.from(picked) : Float64Array.from(picked) };
  });
  return { ...frame, rows: firsts.map((i) => rows[i]), covariates };
}

/** Rates with their covariance, one row of the data a cell. No row can be left out, since n would change with it. */
export function givenRates(data: Dataset, models: readonly WrittenModel[], options: SurveyLogitOptions): CellRates {
  const { response, weights, covariance = [], sampleSize, designDf, levels } = options;
  const forRecords = SAMPLE_OPTIONS.filter((name) => name !== "weights" && name !== "designDf" && name !== "seed");
  refuseOptions(
    options,
    [...forRecords, "event"],
    "is for records, but with a covariance matrix each row is a cell. Leave one out.",
  );
  if (weights === undefined || sampleSize === undefined) {
    const reason =
      "With a covariance matrix, give the column of the cells' population sizes in `weights`, and the unweighted number of units in `sampleSize`.";
    throw new XstatError("invalid-option", reason);
  }
  const [rates, sizes] = [readNumbers(data, response, "response"), readNumbers(data, weights, "weights")];
  rates.forEach((rate, row) => {
    if (!(rate >= 0 && rate <= 1)) {
      const reason = `a rate must be from 0 to 1, but it is ${Number.isNaN(rate) ? "missing" : rate}. ${rate > 1 ? "Divide percentages by 100, and their covariance by 10,000." : "Correct it."}`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column: response });
    }
    if (!(sizes[row] > 0)) {
      const reason = `a cell's size must be positive, but it is ${Number.isNaN(sizes[row]) ? "missing" : sizes[row] < 0 ? "negative" : 0}. Correct it, or remove the cell here and from the covariance.`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column: weights });
    }
  });
  if (rates.every((rate) => rate === 0) || rates.every((rate) => rate === 1)) {
    throw new XstatError(
      "degenerate-data",
      "the response is constant. A logit model needs both events and non-events.",
      { column: response },
    );
  }
  const frame = modelFrame(
    data,
    models.map(({ formula }) => formula),
    { factors: checkNames("factors", options.factors), levels },
  );
  if (frame.dropped > 0) {
    const row = rates.findIndex((_, i) => frame.rows[i] !== i) + 1;
    throw new XstatError(
      "invalid-data",
      `the cell has a missing value in ${quote(frame.incomplete.join(" or "))}. Fill it in, or remove the cell here and from the covariance.`,
      { row },
    );
  }
  const vars = checkNames("vars", options.vars).map((name) => readCoded(data, name));
  const label = (row: number): string =>
    vars.map(({ codes, levels: names }) => names[codes[row]] ?? "NA").join(":") || String(row + 1);
  const root = readCovariance(covariance, rates.length);
  if (root.length === 0)
    throw new XstatError("degenerate-data", "The covariance matrix is all 0. Give the covariance of the rates.");
  return {
    rates,
    shares: toShares(sizes),
    root,
    frame,
    fields: {
      n: checkNumber("sampleSize", sampleSize, { above: 0 }),
      designDf: designDf === undefined ? null : checkNumber("designDf", designDf, { atLeast: 1 }),
      cells: Array.from(rates, (_, row) => label(row)),
    },
    warnings: [...frame.warnings],
  };
}
