import {
  areNumericLevels,
  type Dataset,
  droppedRows,
  pickColumns,
  quote,
  quoteList,
  suggest,
  type Warning,
  XstatError,
} from "@x/core";
import { type Formula, formulaColumns, type ModelFrame, modelFrame, parseFormula } from "@x/tables";
import { type Coded, checkOrders, countCodes, isNumeric, readCoded } from "../design/codes.js";
import type { Design } from "../design/design.js";
import { type UsedRows, usedRows } from "../design/domains.js";
import { checkNames } from "../design/options.js";
import type { SurveyLogitOptions } from "./shapes.js";

/** A formula as it was written, and as it was read. */
export interface WrittenModel {
  readonly text: string;
  readonly formula: Formula;
}

/** The rows that are complete in the response, the cells and every model. */
interface Records {
  readonly used: UsedRows;
  readonly frame: ModelFrame;
  /** For each row of the frame, 1 for an event and 0 if not. */
  readonly outcomes: Float64Array;
  readonly event: string;
  readonly eventCount: number;
  readonly vars: readonly Coded[];
  readonly warnings: Warning[];
}

/** `model`, and then each of `against`. */
export function readModels({ response, model, against = [], levels, vars }: SurveyLogitOptions): WrittenModel[] {
  if (typeof response !== "string")
    throw new XstatError("invalid-option", "Name the column of outcomes in `response`.");
  if (model === undefined) throw new XstatError("invalid-option", 'Give the covariates in `model`, as in "age + sex".');
  const models = [model, ...(Array.isArray(against) ? against : [against])].map((text: string, k) => ({
    text,
    formula: parseFormula(text, { option: k === 0 ? "model" : "against" }),
  }));
  const columns = formulaColumns(models.map(({ formula }) => formula));
  if (columns.includes(response)) {
    throw new XstatError(
      "invalid-option",
      `The response ${quote(response)} is also in a model. Give only the right-hand side in \`model\`.`,
    );
  }
  checkOrders(levels, [...columns, ...checkNames("vars", vars)]);
  return models;
}

/** Reads the outcomes and covariates of a design's units. */
export function readRecords(design: Design, models: readonly WrittenModel[], options: SurveyLogitOptions): Records {
  const { data } = design;
  const response = readCoded(data, options.response);
  const vars = checkNames("vars", options.vars).map((name) => readCoded(data, name, options.levels));
  const { codes, n: complete, eligible, incomplete } = usedRows(design, [response, ...vars]);
  const keep = new Uint8Array(codes.length);
  for (let row = 0; row < keep.length; row++) keep[row] = codes[row] + 1;
  const factors = checkNames("factors", options.factors);
  const frame = modelFrame(
    withFactors(data, models, options),
    models.map(({ formula }) => formula),
    { factors, levels: options.levels, keep },
  );
  const n = complete - frame.dropped;
  if (n === 0) {
    throw new XstatError(
      "degenerate-data",
      `No row is left to analyse: each has a missing value in ${quoteList(frame.incomplete)}. Leave a term out.`,
    );
  }

  const answers = new Int32Array(n);
  codes.fill(-1);
  for (let i = 0; i < n; i++) {
    codes[frame.rows[i]] = 0;
    answers[i] = response.codes[frame.rows[i]];
  }
  const counts = countCodes(answers, response.levels.length);
  const event = findEvent(response, counts, options.event);
  const outcomes = new Float64Array(n);
  for (let i = 0; i < n; i++) outcomes[i] = answers[i] === event ? 1 : 0;
  const missing = [...new Set([...incomplete, ...frame.incomplete])];
  const used = { codes, n, eligible, incomplete: missing, warnings: droppedRows(eligible - n, eligible, missing) };
  const warnings = [...design.warnings, ...used.warnings, ...frame.warnings];
  return { used, frame, outcomes, event: response.levels[event], eventCount: counts[event], vars, warnings };
}

/** The columns that the options name, with numeric factors coded already: the frame would spell out every value. */
function withFactors(
  data: Dataset,
  models: readonly WrittenModel[],
  { response, factors, levels = {} }: SurveyLogitOptions,
): Dataset {
  const categorical = [...checkNames("factors", factors), ...Object.keys(levels)];
  const names = [...new Set([response, ...formulaColumns(models.map(({ formula }) => formula)), ...categorical])];
  const entries = pickColumns(data, names).map((column, v) => {
    if (!categorical.includes(names[v]) || !isNumeric(column)) return [names[v], column];
    const coded = readCoded({ [names[v]]: column }, names[v]);
    for (let row = 0; row < coded.codes.length; row++) coded.codes[row]++;
    return [names[v], coded];
  });
  return Object.fromEntries(entries);
}

/** The code of the event. A coding such as 1 = yes, 2 = no is never guessed. */
function findEvent({ name, levels }: Coded, counts: Int32Array, event: SurveyLogitOptions["event"]): number {
  const seen = levels.filter((_, code) => counts[code] > 0);
  const constant = (fault: string): XstatError =>
    new XstatError(
      "degenerate-data",
      `the response is constant: ${fault}. A logit model needs both events and non-events.`,
      { column: name },
    );
  if (seen.length === 1) throw constant(`every row used has ${quote(seen[0])}`);
  if (event === undefined) {
    const yes = seen.find((level) => /^(1|true)$/i.test(level));
    if (seen.length === 2 && yes !== undefined && seen.some((level) => /^(0|false)$/i.test(level)))
      return levels.indexOf(yes);
    const areRates = areNumericLevels(seen) && seen.every((level) => Number(level) >= 0 && Number(level) <= 1);
    const remedy = areRates
      ? "Rates of cells need their covariance matrix and `sampleSize`."
      : "Name the value that is the event in `event`.";
    throw new XstatError("invalid-data", `the response must be 0 or 1, but it has ${quoteList(seen)}. ${remedy}`, {
      column: name,
    });
  }
  const wanted = String(event);
  const isSame = (level: string): boolean => areNumericLevels([level, wanted]) && Number(level) === Number(wanted);
  const code = levels.includes(wanted) ? levels.indexOf(wanted) : levels.findIndex(isSame);
  if (code < 0) {
    throw new XstatError(
      "invalid-option",
      `\`event\` is ${quote(wanted)}, which ${quote(name)} never has. ${suggest(wanted, levels)}`,
    );
  }
  if (counts[code] === 0) throw constant(`no row used has ${quote(wanted)}`);
  return code;
}
