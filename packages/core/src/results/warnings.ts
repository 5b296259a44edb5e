import { quote, quoteList } from "./error.js";
import type { Warning } from "./shapes.js";

/**
 * The `dropped-rows` warning, or none if no row was dropped. `advice` follows the message.
 *
 * @example
 * droppedRows(2, 10, ["age"])[0].message; // => '2 of 10 rows were left out for a missing value in "age".'
 */
export function droppedRows(dropped: number, total: number, columns: readonly string[], advice?: string): Warning[] {
  if (dropped === 0) return [];
  const where = columns.length > 0 ? ` in ${columns.map((name) => JSON.stringify(name)).join(" or ")}` : "";
  const message = `${dropped} of ${total} rows ${dropped === 1 ? "was" : "were"} left out for a missing value${where}.`;
  return [{ code: "dropped-rows", message: advice ? `${message} ${advice}` : message }];
}

/**
 * The `empty-levels` warning for the levels of a variable that are left out, or none if there are none.
 *
 * @example
 * emptyLevels("eye", ["red"])[0].message; // => 'Levels of "eye" with no observations are left out: "red".'
 */
export function emptyLevels(variable: string, levels: readonly string[]): Warning[] {
  const message = `Levels of ${quote(variable)} with no observations are left out: ${quoteList(levels)}.`;
  return levels.length > 0 ? [{ code: "empty-levels", message }] : [];
}

/**
 * The `sparse` warning by Cochran's rule: an expected count under 1, or over a fifth of them under 5.
 *
 * @example
 * sparseCells([2, 30], "Use `exact`.")[0].code; // => "sparse"
 */
export function sparseCells(expected: ArrayLike<number>, advice: string): Warning[] {
  // An expected count of 5 that rounding has made 4.999… is not small.
  const rounding = 1 - 1e-12;
  let [small, least] = [0, Infinity];
  for (let i = 0; i < expected.length; i++) {
    if (expected[i] < 5 * rounding) small++;
    least = Math.min(least, expected[i]);
  }
  if (least >= rounding && 5 * small <= expected.length) return [];
  const message = `${small} of ${expected.length} expected counts ${small === 1 ? "is" : "are"} under 5 (the least is ${Number(least.toPrecision(3))}), so the chi-square p-values may be off. ${advice}`;
  return [{ code: "sparse", message }];
}

/**
 * The `fractional-counts` warning, or none if all counts are whole. `instead` names the method for weighted data.
 *
 * @example
 * fractionalCounts(new Float64Array([1, 2]), "survey chisq"); // => []
 */
export function fractionalCounts(counts: Float64Array, instead: string): Warning[] {
  const message = `Some counts are not whole numbers. The tests hold for counts of independent units, not for percentages or weighted totals; weighted data belong in ${instead}.`;
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] !== Math.floor(counts[i])) return [{ code: "fractional-counts", message }];
  }
  return [];
}

/**
 * The warnings with each message once.
 *
 * @example
 * distinctWarnings([...emptyLevels("a", ["x"]), ...emptyLevels("a", ["x"])]).length; // => 1
 */
export function distinctWarnings(warnings: readonly Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [warning.message, warning])).values()];
}
