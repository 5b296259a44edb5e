import { type Count, sparseCells, toArray, toRows, type Variable, type Warning } from "@x/core";

/** One value for each cell: an array of rows for a two-way table, else flat with the last variable fastest. */
export type ByCell<Value> = readonly Value[] | readonly (readonly Value[])[];

/**
 * Flat values laid out as results hold them.
 *
 * @example
 * byCell([1, 2], [{ name: "a", levels: ["x", "y"] }, { name: "b", levels: ["z"] }]); // => [[1], [2]]
 */
export function byCell<Value>(values: Value[], variables: readonly Variable[]): ByCell<Value> {
  return variables.length === 2 ? toRows(values, variables[1].levels.length) : values;
}

export function numbersByCell(values: Float64Array, variables: readonly Variable[]): ByCell<number> {
  return byCell(toArray(values), variables);
}

/** Counts as numbers, with 0 in a structural zero. */
export function numericCounts(counts: readonly Count[]): Float64Array {
  const numbers = new Float64Array(counts.length);
  for (let i = 0; i < numbers.length; i++) if (counts[i] !== "-") numbers[i] = counts[i] as number;
  return numbers;
}

/**
 * The `sparse` warning, when over a fifth of the positive expected counts are under 5.
 *
 * @example
 * sparseFit(Float64Array.of(0, 9, 12)); // => []
 */
export function sparseFit(expected: Float64Array): Warning[] {
  let [positive, small] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    if (!(expected[i] > 0)) continue;
    positive++;
    if (expected[i] < 5 - 1e-11) small++;
  }
  if (5 * small <= positive) return [];
  return sparseCells(
    expected.filter((value) => value > 0),
    RESAMPLE_ADVICE,
  );
}

export const RESAMPLE_ADVICE = "Use `resamples` for p-values that need no large counts.";
