import {
  areNumericLevels,
  columnNames,
  type Dataset,
  isDataset,
  pickColumns,
  quote,
  toNumbers,
  XstatError,
} from "@x/core";
import { type Coded, LARGEST_VALUE, nest, readCoded } from "./codes.js";
import { requireIds } from "./stages.js";

/** Groups whose population totals are known. */
export interface PostStrata {
  /** Each row's post-stratum, or −1 for a row of weight 0. */
  readonly codes: Int32Array;
  readonly totals: Float64Array;
}

/** One file may spell as "01" the number that the other holds as 1. */
function plain(level: string): string {
  return areNumericLevels([level]) ? String(Number(level)) : level;
}

/** Matches the rows that have weight to the rows of a table of totals. */
export function readPostStrata(data: Dataset, table: Dataset, weights: Float64Array): PostStrata {
  const names = isDataset(table) ? columnNames(table) : [];
  const vars = names.filter((name) => name !== "total");
  if (vars.length === 0 || vars.length === names.length) {
    throw new XstatError("invalid-option", '`poststratify` needs one or more columns of levels, and a column "total".');
  }
  const known = readTotals(table, vars);

  let codes: Int32Array = new Int32Array(weights.length).map((_, row) => (weights[row] > 0 ? 0 : -1));
  let cells: string[][] = [[]];
  for (const name of vars) {
    const variable = readCoded(data, name);
    requireIds(variable.codes, weights, name, "post-stratum");
    const { codes: finer, parentOf, levelOf } = nest(codes, cells.length, variable);
    cells = Array.from(parentOf, (parent, k) => [...cells[parent], plain(variable.levels[levelOf[k]])]);
    codes = finer;
  }
  const keys = cells.map((cell) => JSON.stringify(cell));
  const sampled = new Set(keys);
  const unknown = keys.find((key) => !known.has(key));
  const odd = unknown ?? [...known.keys()].find((key) => !sampled.has(key));
  if (odd !== undefined) {
    const fault = unknown
      ? "is in the data but has no total in `poststratify`. Add its total"
      : "has a total in `poststratify` but no row with a positive weight in the data. Remove it";
    throw new XstatError("invalid-data", `The post-stratum ${describe(odd, vars)} ${fault}, or merge it with another.`);
  }
  if (sampled.size < keys.length) {
    throw new XstatError("invalid-data", "The data spell one post-stratum's number in two ways. Spell it in one.");
  }
  return { codes, totals: Float64Array.from(keys, (key) => known.get(key) ?? 0) };
}

function describe(key: string, vars: readonly string[]): string {
  return `${quote(JSON.parse(key).join(":"))} of ${quote(vars.join(":"))}`;
}

function readTotals(table: Dataset, vars: readonly string[]): Map<string, number> {
  const variables = vars.map((name): Coded => readCoded(table, name));
  const known = new Map<string, number>();
  toNumbers(pickColumns(table, ["total"])[0], "total").forEach((total, row) => {
    if (!(total > 0 && total <= LARGEST_VALUE) || variables.some(({ codes }) => codes[row] < 0)) {
      throw new XstatError(
        "invalid-data",
        `Row ${row + 1} of \`poststratify\` needs a positive, finite total and a level in each column. Correct it.`,
      );
    }
    const key = JSON.stringify(variables.map(({ codes, levels }) => plain(levels[codes[row]])));
    if (known.has(key)) {
      throw new XstatError(
        "invalid-data",
        `\`poststratify\` lists the post-stratum ${describe(key, vars)} twice. List each once.`,
      );
    }
    known.set(key, total);
  });
  return known;
}

/** Scales weights to the totals, in place. It is false if some post-stratum has no weight to scale. */
export function scaleToTotals(weights: Float64Array, { codes, totals }: PostStrata): boolean {
  const sums = new Float64Array(totals.length);
  for (let row = 0; row < weights.length; row++) if (codes[row] >= 0) sums[codes[row]] += weights[row];
  if (sums.includes(0)) return false;
  for (let row = 0; row < weights.length; row++)
    if (codes[row] >= 0) weights[row] *= totals[codes[row]] / sums[codes[row]];
  return true;
}
