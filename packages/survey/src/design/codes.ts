// Rows as small integers. Codes count from 0, and −1 marks a row that has none.
import {
  areNumericLevels,
  type Column,
  type Dataset,
  type Factor,
  firstAtLeast,
  isFactor,
  pickColumns,
  quote,
  suggest,
  toArray,
  toFactor,
  toNumbers,
  type Variable,
  XstatError,
} from "@x/core";

/** The order of the levels, by variable. */
export type LevelOrders = Readonly<Record<string, readonly (string | number)[]>>;

/** A categorical column. */
export interface Coded extends Variable {
  readonly codes: Int32Array;
}

/** Codes, and as many levels as there are codes. */
interface Codes {
  readonly codes: Int32Array;
  readonly levels: readonly unknown[];
}

/** Groups that lie within other groups, numbered by parent and then by level. */
interface Nesting {
  readonly codes: Int32Array;
  readonly parentOf: Int32Array;
  readonly levelOf: Int32Array;
}

/** The rows of group g are `rows[starts[g]]` up to, but without, `rows[starts[g + 1]]`. */
export interface RowOrder {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

/** The range of the keys is first guessed from about this many of them, which spares a pass when the guess holds. */
const SAMPLED_KEYS = 4096;

/** Each key's place among the distinct keys in rising order; NaN has none. No key is turned into text. */
function rank(keys: Float64Array): { codes: Int32Array; values: number[] } {
  const codes = new Int32Array(keys.length);
  // An odd step does not fall in with rows that come in pairs.
  for (const step of new Set([Math.floor(keys.length / SAMPLED_KEYS) | 1, 1])) {
    const [least, most] = wholeRange(keys, step);
    if (!(least <= most && most - least <= 4 * keys.length + 1000)) continue;
    const places = new Int32Array(most - least + 1);
    if (!writeOffsets(keys, least, codes, places)) continue;
    return { codes, values: closeGaps(codes, places).map((offset) => least + offset) };
  }
  const sorted = keys.slice().sort();
  let count = 0;
  for (let i = 0; i < sorted.length && !Number.isNaN(sorted[i]); i++) {
    if (count === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  }
  for (let i = 0; i < keys.length; i++) codes[i] = Number.isNaN(keys[i]) ? -1 : firstAtLeast(sorted, keys[i], 0, count);
  return { codes, values: toArray(sorted.subarray(0, count)) };
}

/** The least and greatest of every `step`th key, or an empty range unless they are all whole. */
function wholeRange(keys: Float64Array, step: number): [number, number] {
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < keys.length; i += step) {
    const key = keys[i];
    if (key < least) least = key;
    if (key > most) most = key;
    if (key > Math.floor(key)) return [1, 0];
  }
  return [least, most];
}

/** It is false if some key is not a whole number in the range that `seen` covers. */
function writeOffsets(keys: Float64Array, least: number, codes: Int32Array, seen: Int32Array): boolean {
  const count = seen.length;
  for (let i = 0; i < keys.length; i++) {
    const code = (keys[i] - least) | 0;
    if (least + code === keys[i] && code >= 0 && code < count) {
      codes[i] = code;
      seen[code] = 1;
    } else if (Number.isNaN(keys[i])) codes[i] = -1;
    else return false;
  }
  return true;
}

function recode(codes: Int32Array, places: Int32Array): void {
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) codes[i] = places[codes[i]];
}

/** Renumbers codes in place so that none is skipped, and returns the old code of each new one. */
export function compact(codes: Int32Array, count: number): number[] {
  return closeGaps(codes, markCodes(codes, count));
}

/** 1 for each code that occurs, on the rows where `used` is not −1. It stops once it has seen them all. */
export function markCodes(codes: Int32Array, count: number, used: Int32Array = codes): Int32Array {
  const seen = new Int32Array(count);
  for (let i = 0, left = count; i < codes.length && left > 0; i++) {
    if (used[i] < 0 || seen[codes[i]] === 1) continue;
    seen[codes[i]] = 1;
    left--;
  }
  return seen;
}

/** As `compact`, given a list that is positive for the codes that occur. The list is overwritten. */
function closeGaps(codes: Int32Array, places: Int32Array): number[] {
  const [count, kept]: [number, number[]] = [places.length, []];
  for (let code = 0; code < count; code++) if (places[code] > 0) places[code] = kept.push(code) - 1;
  if (kept.length < count) recode(codes, places);
  return kept;
}

/** How many rows have each code. */
export function countCodes(codes: Int32Array, count: number): Int32Array {
  const counts = new Int32Array(count);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) counts[codes[i]]++;
  return counts;
}

/** Splits each group by the levels of a variable, in place unless `into` is given. The new codes must fit 31 bits. */
export function cross(groups: Int32Array, { codes, levels }: Codes, into: Int32Array = groups): void {
  const width = levels.length;
  for (let i = 0; i < groups.length; i++) into[i] = groups[i] < 0 || codes[i] < 0 ? -1 : groups[i] * width + codes[i];
}

/** The combinations of a parent and a level that occur. The variable's codes may be overwritten. */
export function nest(parents: Int32Array, parentCount: number, variable: Codes): Nesting {
  const width = variable.levels.length;
  let { codes } = variable;
  let pairs: number[];
  if (parentCount * width <= 4 * parents.length + 1000) {
    cross(parents, variable, codes);
    pairs = compact(codes, parentCount * width);
  } else {
    const keys = new Float64Array(parents.length).fill(Number.NaN);
    for (let i = 0; i < keys.length; i++) {
      if (parents[i] >= 0 && variable.codes[i] >= 0) keys[i] = parents[i] * width + variable.codes[i];
    }
    ({ codes, values: pairs } = rank(keys));
  }
  return {
    codes,
    parentOf: new Int32Array(pairs.map((pair) => Math.floor(pair / width))),
    levelOf: new Int32Array(pairs.map((pair) => pair % width)),
  };
}

/** Where each group starts among rows that are sorted by group. */
export function startsOf(codes: Int32Array, count: number): Int32Array {
  const [counts, starts] = [countCodes(codes, count), new Int32Array(count + 1)];
  for (let code = 0; code < count; code++) starts[code + 1] = starts[code] + counts[code];
  return starts;
}

/** A stable counting sort of the rows by their codes. */
export function sortRows(codes: Int32Array, count: number): RowOrder {
  const starts = startsOf(codes, count);
  const [next, rows] = [starts.slice(), new Int32Array(starts[count])];
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) rows[next[codes[i]]++] = i;
  return { starts, rows };
}

/** Whether a column holds only numbers and missing values. */
export function isNumeric(column: Column): boolean {
  if (isFactor(column)) return false;
  if (ArrayBuffer.isView(column)) return true;
  for (let i = 0; i < column.length; i++) if (typeof (column[i] ?? 0) !== "number") return false;
  return true;
}

/** A column as a categorical variable, with the levels that it has anywhere in the data. */
export function readCoded(data: Dataset, name: string, orders: LevelOrders = {}): Coded {
  let [column] = pickColumns(data, [name]);
  const order = Object.hasOwn(orders, name) ? orders[name] : undefined;
  if (isNumeric(column)) {
    const { codes, values } = rank(toNumbers(column, name));
    if (!order) return { name, codes, levels: values.map(String) };
    column = { codes: codes.map((code) => code + 1), levels: values.map(String) };
  }
  const factor: Factor = toFactor(column, name, order);
  return { name, codes: fromZero(factor), levels: [...factor.levels] };
}

function fromZero(factor: Factor): Int32Array {
  const codes = new Int32Array(factor.codes);
  for (let i = 0; i < codes.length; i++) codes[i]--;
  return codes;
}

/** More labels than this are left in their own order, which only decides the draws of built replicates. */
const MOST_SORTED_IDS = 20_000;

/** A column of ids. Numeric ones are not spelt out, since there may be one for each row. */
export function readIds(data: Dataset, name: string): Codes {
  const [column] = pickColumns(data, [name]);
  if (isFactor(column) && column.levels.length > MOST_SORTED_IDS)
    return { codes: fromZero(column), levels: column.levels };
  if (!isNumeric(column)) return readCoded(data, name);
  const { codes, values } = rank(toNumbers(column, name));
  return { codes, levels: values };
}

/** A variance holds the square of a weight times a value, which must stay finite. */
export const LARGEST_VALUE = 1e70;

/** A column of finite numbers, with NaN for a missing value. */
export function readNumbers(data: Dataset, name: string, option: string): Float64Array {
  const [column] = pickColumns(data, [name]);
  if (isFactor(column)) {
    const odd = column.levels.find((level) => !areNumericLevels([level])) ?? column.levels[0];
    const reason = `\`${option}\` needs numbers, but this column holds labels such as ${quote(odd)}. Correct them, or choose another column.`;
    throw new XstatError("invalid-data", reason, { column: name });
  }
  const values = toNumbers(column, name);
  for (let i = 0; i < values.length; i++) {
    if (Math.abs(values[i]) > LARGEST_VALUE) {
      const fault = Number.isFinite(values[i])
        ? "too large for a variance. Rescale the column"
        : "infinite. Correct it";
      const reason = `the value is ${fault}, or mark it as missing.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column: name });
    }
  }
  return values;
}

/** Refuses an order for a variable that the analysis does not treat as categorical. */
export function checkOrders(orders: LevelOrders | undefined, names: readonly string[]): void {
  const stray = Object.keys(orders ?? {}).find((name) => !names.includes(name));
  if (stray === undefined) return;
  const reason = `\`levels\` names ${quote(stray)}, which is not a categorical variable here. ${names.length > 0 ? suggest(stray, names) : "Leave it out."}`;
  throw new XstatError("invalid-option", reason);
}
