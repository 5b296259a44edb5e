import { suggest } from "../options/suggest.js";
import { quote, XstatError } from "../results/error.js";
import { type Cell, type Column, type Factor, isFactor } from "./dataset.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/**
 * Whether every level is a number, so that the levels have an order of their own.
 *
 * @example
 * areNumericLevels(["10", "2.5"]); // => true
 */
export function areNumericLevels(levels: readonly string[]): boolean {
  return levels.every((level) => DECIMAL.test(level));
}

/**
 * A column as a factor. Levels follow `order` if it is given; else numbers go by value and text by first appearance.
 *
 * @example
 * toFactor([10, 2, 10, null]).levels; // => ["2", "10"]
 */
export function toFactor(column: Column, name?: string, order?: readonly (string | number)[]): Factor {
  const factor = isFactor(column) ? column : (encodeSmallNumbers(column) ?? encode(column));
  if (order) return reorder(factor, givenOrder(factor, order, name), name);
  if (!areNumericLevels(factor.levels)) return factor;
  const values = factor.levels.map(Number);
  const byValue = values
    .map((_, k) => k)
    .sort((k, l) => values[k] - values[l])
    .map((k) => factor.levels[k]);
  return reorder(factor, byValue, name);
}

function encode(column: Exclude<Column, Factor>): Factor {
  const codes = new Uint32Array(column.length);
  const known = new Map<string, number>();
  // By value too, so that a number is turned into text once.
  const seen = new Map<Cell, number>([
    [null, 0],
    [undefined, 0],
    ["", 0],
    [Number.NaN, 0],
  ]);
  for (let i = 0; i < codes.length; i++) {
    let code = seen.get(column[i]);
    if (code === undefined) {
      const label = String(column[i]);
      code = known.get(label) ?? known.size + 1;
      known.set(label, code);
      seen.set(column[i], code);
    }
    codes[i] = code;
  }
  return { codes, levels: [...known.keys()] };
}

/** Most coded columns hold whole numbers from 0 to 254, which need no hash table. Others give `undefined`. */
function encodeSmallNumbers(column: ArrayLike<Cell>): Factor | undefined {
  const codes = new Uint8Array(column.length);
  const codeOf = new Uint8Array(256);
  if (!copySmallNumbers(column, codes, codeOf)) return undefined;
  const levels: string[] = [];
  for (let k = 1; k < codeOf.length; k++) if (codeOf[k]) codeOf[k] = levels.push(String(k - 1));
  if (codeOf[levels.length] !== levels.length) translate(codes, codeOf);
  return { codes, levels };
}

function copySmallNumbers(column: ArrayLike<Cell>, codes: Uint8Array, isSeen: Uint8Array): boolean {
  for (let i = 0; i < codes.length; i++) {
    const value = column[i];
    if (typeof value !== "number") {
      if (value !== null && value !== undefined) return false;
    } else if ((value & 255) === value && value < 255) {
      codes[i] = (value & 255) + 1;
      isSeen[(value & 255) + 1] = 1;
    } else if (!Number.isNaN(value)) return false;
  }
  return true;
}

function translate(codes: Uint8Array, codeOf: Uint8Array): void {
  for (let i = 0; i < codes.length; i++) codes[i] = codeOf[codes[i]];
}

/** The user's order, with numbers spelt as the data spell them. */
function givenOrder(factor: Factor, order: readonly (string | number)[], name?: string): string[] {
  const spelling = new Map(areNumericLevels(factor.levels) ? factor.levels.map((level) => [Number(level), level]) : []);
  const present = new Set(factor.levels);
  const levels = order
    .map(String)
    .map((level) => (present.has(level) ? level : (spelling.get(Number(level)) ?? level)));
  if (new Set(levels).size < levels.length) {
    throw new XstatError("invalid-option", "`levels` lists a level twice. List each once.", { column: name });
  }
  return levels;
}

function reorder(factor: Factor, levels: readonly string[], name?: string): Factor {
  if (factor.levels.every((level, k) => level === levels[k])) return { codes: factor.codes, levels };
  const position = new Map(levels.map((level, k) => [level, k + 1]));
  const recode = new Int32Array(factor.levels.length + 1);
  recode.set(
    factor.levels.map((level) => position.get(level) ?? -1),
    1,
  );
  const codes = new (levels.length < 256 ? Uint8Array : Uint32Array)(factor.codes.length);
  const old = factor.codes;
  for (let i = 0; i < codes.length; i++) {
    const code = recode[old[i]];
    if (code < 0) {
      const level = factor.levels[old[i] - 1];
      const reason = `the level ${quote(level)} is not in \`levels\`, which must list them all. ${suggest(level, levels)}`;
      throw new XstatError("invalid-option", reason, { row: i + 1, column: name });
    }
    codes[i] = code;
  }
  return { codes, levels };
}
