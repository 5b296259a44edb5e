import { XstatError } from "../results/error.js";
import { type Dataset, isDataset, isList } from "./dataset.js";
import { checkAmount } from "./numbers.js";
import {
  type Count,
  type CountTable,
  isCountTable,
  type TabulateOptions,
  tabulate,
  type Variable,
} from "./tabulate.js";

/** Counts nested one list deep for each variable, as in `[[1, 2], [3, 4]]`. */
export type NestedCounts = ArrayLike<Count | NestedCounts>;

/** The forms in which a method takes a table. */
export type TableData = NestedCounts | CountTable | Dataset;

const AXES = ["row", "column", "layer"];

/**
 * A table in any of its forms as a checked `CountTable`. The variables of nested lists are named `row`, `column`,
 * `layer`, `layer2`, …, with levels 1, 2, ….
 *
 * @example
 * toCountTable([[1, 2], [3, 4]]).variables[1]; // => { name: "column", levels: ["1", "2"] }
 */
export function toCountTable(data: TableData, options: TabulateOptions = {}): CountTable {
  if (!isCountTable(data) && isDataset(data)) return tabulate(data, options);
  const stray = (["vars", "count", "levels"] as const).find((name) => options[name] !== undefined);
  if (stray)
    throw new XstatError("invalid-option", `\`${stray}\` is for records or columns, but the data are a table already.`);
  const table = isCountTable(data) ? data : flatten(data);
  const cells = table.variables.reduce((product, { levels }) => product * levels.length, 1);
  if (cells !== table.counts.length) {
    throw new XstatError(
      "invalid-data",
      `The levels make ${cells} cells, but there are ${table.counts.length} counts. Give one a cell.`,
    );
  }
  const across = cells / table.variables[0].levels.length;
  for (let cell = 0; cell < cells; cell++) {
    const count = table.counts[cell];
    if (typeof count === "number" ? count >= 0 && count < Infinity : count === "-") continue;
    const column = table.variables.length === 2 ? table.variables[1].levels[cell % across] : undefined;
    checkAmount(count, "count", { row: Math.floor(cell / across) + 1, column });
  }
  return { ...table, variables: table.variables.map(({ name, levels }) => ({ name, levels: [...levels] })) };
}

function flatten(data: unknown): CountTable {
  if (!isList(data) || data.length === 0) {
    throw new XstatError(
      "invalid-data",
      "The table is empty. Give nested arrays of counts, records, or an object of columns.",
    );
  }
  const variables: Variable[] = [];
  let items: unknown[] = [data];
  while (isList(items[0])) {
    const length = items[0].length;
    if (items.some((item) => !isList(item) || item.length !== length)) {
      throw new XstatError(
        "invalid-data",
        "The rows of the table differ in length. Give every cell a count, with 0 for an empty one.",
      );
    }
    const name = AXES[variables.length] ?? `layer${variables.length - 1}`;
    variables.push({ name, levels: Array.from({ length }, (_, k) => String(k + 1)) });
    items = concatenate(items as ArrayLike<unknown>[], length);
  }
  return { variables, counts: items as Count[] };
}

/** Many times faster than `flatMap`. */
function concatenate(lists: readonly ArrayLike<unknown>[], length: number): unknown[] {
  const items = new Array<unknown>(lists.length * length);
  for (let i = 0; i < lists.length; i++) {
    const list = lists[i];
    for (let j = 0; j < length; j++) items[i * length + j] = list[j];
  }
  return items;
}
