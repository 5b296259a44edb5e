import {
  type Dataset,
  gather,
  isDataset,
  isList,
  quote,
  quoteList,
  type TabulateOptions,
  type Warning,
  XstatError,
} from "@x/core";
import type { Covariate, ModelFrame } from "../formula/frame.js";
import { type Formula, formulaColumns } from "../formula/terms.js";
import { distinctRows } from "./columns.js";
import { readCountRows } from "./rows.js";

/** Rows with named columns, or bare count vectors, whose categories are then named "1", "2", …. */
export type CountVectorData = Dataset | readonly ArrayLike<number | null>[];

/** Where the count vectors and their covariates are. */
export interface CountVectorOptions extends Pick<TabulateOptions, "levels"> {
  /** The columns that hold each row's counts, one for each category. */
  readonly counts?: readonly string[];
  /** In place of `counts`: the column of outcomes. */
  readonly response?: string;
  /** The column that says how many times each row occurs. */
  readonly count?: string;
  /** Numeric columns to take as categorical. */
  readonly factors?: readonly string[];
}

export const COUNT_VECTOR_OPTIONS = ["counts", "response", "count", "factors", "levels"] as const;

/** One count vector for each group: a row of `counts`, or the records of `response` that share their covariates. */
export interface CountVectors {
  /** The categories that are kept, and their positions in `allCategories`. */
  readonly categories: readonly string[];
  readonly kept: readonly number[];
  readonly allCategories: readonly string[];
  /** Groups by kept categories, row after row. Groups are in order of first appearance. */
  readonly counts: Float64Array;
  readonly totals: Float64Array;
  /** How many times each group occurs: 1, unless `count` is given with `counts`. */
  readonly weights: Float64Array;
  /** One row for each group; `rows` has its first row in the data. */
  readonly frame: ModelFrame;
  /** The columns whose combinations are the groups; `null` if each row is one. */
  readonly groupedBy: readonly string[] | null;
  readonly warnings: readonly Warning[];
}

type Ungrouped = Omit<CountVectors, "categories" | "kept" | "totals">;

const MOST_CELLS = 50_000_000;

/**
 * Reads count vectors with the covariates of some formulas. With `response`, the groups are the combinations of those
 * covariates and of `vars`. A category that is never seen is left out, unless `keepsEmpty` is set.
 */
export function readCountVectors(
  data: CountVectorData,
  formulas: readonly Formula[],
  options: CountVectorOptions & Pick<TabulateOptions, "vars">,
  { keepsEmpty = false }: { readonly keepsEmpty?: boolean } = {},
): CountVectors {
  const { counts, response, vars } = options;
  if (counts !== undefined && (response !== undefined || vars !== undefined)) {
    const other = response === undefined ? "vars" : "response";
    throw new XstatError("invalid-option", `\`counts\` and \`${other}\` do not go together. Leave one out.`);
  }
  let read: Ungrouped;
  if (!isDataset(data)) {
    const columns = toColumns(data);
    read = fromCounts(columns, counts ?? Object.keys(columns), formulas, options);
  } else if (response !== undefined) read = fromResponse(data, response, formulas, options);
  else if (counts !== undefined) read = fromCounts(data, counts, formulas, options);
  else {
    const reason = "Name the columns of counts in `counts`, or the column of outcomes in `response`.";
    throw new XstatError("invalid-option", reason);
  }
  return withoutEmpty(read, keepsEmpty);
}

function toColumns(data: unknown): Record<string, (number | null)[]> {
  if (!Array.isArray(data) || !isList(data[0])) {
    const reason = "The data must be count vectors, records or an object of columns, with at least one row.";
    throw new XstatError("invalid-data", reason);
  }
  const { length } = data[0];
  const odd = data.findIndex((row) => !isList(row) || row.length !== length);
  if (odd >= 0)
    throw new XstatError("invalid-data", `it must have ${length} counts, as the first has.`, { row: odd + 1 });
  return Object.fromEntries(Array.from({ length }, (_, j) => [String(j + 1), data.map((row) => row[j])]));
}

function fromCounts(
  data: Dataset,
  names: readonly string[],
  formulas: readonly Formula[],
  options: CountVectorOptions,
): Ungrouped {
  if (!Array.isArray(names) || names.length < 2) {
    throw new XstatError("invalid-option", "`counts` must list at least two columns, one for each category.");
  }
  const { frame, columns, weights, warnings } = readCountRows(data, names, formulas, { ...options, needsTotal: true });
  const counts = new Float64Array(weights.length * names.length);
  for (const [j, column] of columns.entries()) {
    for (let i = 0; i < column.length; i++) counts[i * names.length + j] = column[i];
  }
  return { allCategories: [...names], counts, weights, frame, groupedBy: null, warnings };
}

function fromResponse(
  data: Dataset,
  response: string,
  formulas: readonly Formula[],
  { vars = [], factors = [], count, levels }: CountVectorOptions & Pick<TabulateOptions, "vars">,
): Ungrouped {
  if (!Array.isArray(vars) || !Array.isArray(factors)) {
    throw new XstatError("invalid-option", "`vars` and `factors` must be lists of column names.");
  }
  if (formulaColumns(formulas).includes(response)) {
    throw new XstatError("invalid-option", `The response ${quote(response)} cannot be in the model. Leave it out.`);
  }
  const named: Formula = { intercept: true, terms: [response, ...vars].map((name) => [{ kind: "column", name }]) };
  const options = { count, levels, factors: [...factors, response] };
  const { frame, weights, warnings } = readCountRows(data, [], [named, ...formulas], options);
  const [outcome, ...covariates] = frame.covariates;
  const allCategories = outcome.levels ?? [];
  const { groupOf, firsts } = distinctRows(
    covariates.map(({ values }) => values),
    weights.length,
  );
  if (firsts.length * allCategories.length > MOST_CELLS) {
    const reason = `${quote(response)} has ${allCategories.length} categories, too many for ${firsts.length} groups. Check that it is categorical.`;
    throw new XstatError("too-large", reason);
  }
  const counts = new Float64Array(firsts.length * allCategories.length);
  for (let i = 0; i < weights.length; i++) counts[groupOf[i] * allCategories.length + outcome.values[i]] += weights[i];
  const onGroups = (covariate: Covariate): Covariate => ({ ...covariate, values: gather(covariate.values, firsts) });
  return {
    allCategories,
    counts,
    weights: new Float64Array(firsts.length).fill(1),
    frame: { ...frame, rows: firsts.map((i) => frame.rows[i]), covariates: covariates.map(onGroups) },
    groupedBy: covariates.map(({ name }) => name),
    warnings,
  };
}

function withoutEmpty(read: Ungrouped, keepsEmpty: boolean): CountVectors {
  const { allCategories, weights } = read;
  const width = allCategories.length;
  const isSeen = new Uint8Array(width).fill(Number(keepsEmpty));
  const totals = new Float64Array(weights.length);
  for (let i = 0; i < totals.length; i++) {
    for (let j = 0; j < width; j++) {
      totals[i] += read.counts[i * width + j];
      if (read.counts[i * width + j] > 0) isSeen[j] = 1;
    }
  }
  const kept = allCategories.flatMap((_, j) => (isSeen[j] ? [j] : []));
  const categories = kept.map((j) => allCategories[j]);
  if (kept.length < 2) {
    const reason = `Fewer than two categories are seen: only ${quoteList(categories)}. The model needs at least two.`;
    throw new XstatError("degenerate-data", reason);
  }
  const k = kept.length;
  const pick = (_: number, cell: number): number => read.counts[Math.floor(cell / k) * width + kept[cell % k]];
  const counts = k === width ? read.counts : new Float64Array(weights.length * k).map(pick);
  const unseen = allCategories.filter((_, j) => !isSeen[j]);
  const message = `Categories with no observations are left out of the fit: ${quoteList(unseen)}.`;
  return {
    ...read,
    categories,
    kept,
    counts,
    totals,
    warnings: [...read.warnings, ...(unseen.length > 0 ? [{ code: "empty-levels", message }] : [])],
  };
}
