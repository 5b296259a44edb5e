import { type Place, quote, XstatError } from "../results/error.js";
import { type Column, isFactor, isList } from "./dataset.js";

/**
 * A column as doubles, with NaN for a missing value. Text is refused, never converted. A `Float64Array` is returned
 * as it is, so the caller must not write to the answer.
 *
 * @example
 * Number.isNaN(toNumbers([1, null])[1]); // => true
 */
export function toNumbers(column: Column, name?: string): Float64Array {
  if (column instanceof Float64Array) return column;
  if (isFactor(column) || !isList(column)) {
    throw new XstatError("invalid-data", "an array of numbers is needed here.", { column: name });
  }
  const numbers = new Float64Array(column.length);
  for (let i = 0; i < numbers.length; i++) {
    const value = column[i];
    if (typeof value === "number") numbers[i] = value;
    else if (value === null || value === undefined) numbers[i] = Number.NaN;
    else {
      const reason = `${quote(value)} is not a number. Convert it, or use null for a missing value.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column: name });
    }
  }
  return numbers;
}

/**
 * Returns a count, weight or share, or refuses one that is missing, negative or infinite. `noun` says which it is.
 *
 * @example
 * checkAmount(3, "count"); // => 3
 */
export function checkAmount(value: unknown, noun: string, place: Place = {}): number {
  if (typeof value === "number" && value >= 0 && value < Infinity) return value;
  let reason = `the ${noun} ${quote(value)} is not a number. Convert it.`;
  if (value === null || value === undefined || Number.isNaN(value)) {
    reason = `the ${noun} is missing. Fill it in, with 0 if there is none.`;
  } else if (typeof value === "number") {
    reason = `the ${noun} ${value} is ${value < 0 ? "negative" : "infinite"}. Correct it: it must be finite and 0 or more.`;
  }
  throw new XstatError("invalid-data", reason, place);
}

/**
 * A column of counts, weights or shares, each checked as by `checkAmount`.
 *
 * @example
 * Array.from(toAmounts([9, 3], "share")); // => [9, 3]
 */
export function toAmounts(column: Column, noun: string, name?: string): Float64Array {
  const values = toNumbers(column, name);
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] >= 0 && values[i] < Infinity)) checkAmount(values[i], noun, { row: i + 1, column: name });
  }
  return values;
}

/**
 * A plain array with the values of a typed one: several times faster than `Array.from` on long ones.
 *
 * @example
 * toArray(new Float64Array([1, 2])); // => [1, 2]
 */
export function toArray(values: ArrayLike<number>): number[] {
  // An array that starts with a fraction is allocated once, for doubles.
  const array = [0.5];
  array.length = values.length;
  for (let i = 0; i < array.length; i++) array[i] = values[i];
  return array;
}

/**
 * Whether all counts, and their total, are whole numbers that a double holds exactly. If not, it refuses the options
 * in `needs` that are set, such as `{ exact, resamples }`.
 *
 * @example
 * areWholeCounts(new Float64Array([1.5, 2]), { exact: false }); // => false
 */
export function areWholeCounts(counts: Float64Array, needs: Readonly<Record<string, unknown>> = {}): boolean {
  let [odd, total] = [-1, 0];
  for (let i = counts.length - 1; i >= 0; i--) {
    if (!Number.isInteger(counts[i])) odd = i;
    total += counts[i];
  }
  if (odd < 0 && total <= 2 ** 53) return true;
  const needy = Object.keys(needs).find((name) => needs[name]);
  if (needy === undefined) return false;
  const cause = odd < 0 ? "their total passes 2^53" : `${counts[odd]} is fractional`;
  throw new XstatError("invalid-option", `\`${needy}\` needs whole counts, but ${cause}. Leave the option out.`);
}
