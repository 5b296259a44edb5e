import { type Count, multinomialSampler, type RandomStream } from "@x/core";

/** Rows of counts, or of chances in proportion, with "-" where a cell cannot occur. */
export type OpenTable = readonly (readonly Count[])[];

/** Stroke patients by their state on admission and at discharge (Bishop and Fienberg 1969). */
export const STROKE: OpenTable = [
  [8, 15, 12, 23, 11],
  ["-", 1, 4, 10, 9],
  ["-", "-", 4, 4, 6],
  ["-", "-", "-", 5, 4],
  ["-", "-", "-", "-", 5],
];

export function mapOpen(table: OpenTable, value: (count: number, i: number, j: number) => number): OpenTable {
  return table.map((row, i) => row.map((count, j) => (count === "-" ? count : value(count, i, j))));
}

/** A multinomial sample of n. */
export function drawOpen(chances: OpenTable, n: number, random: RandomStream): OpenTable {
  const counts = multinomialSampler(
    n,
    chances.flat().map((chance) => (chance === "-" ? 0 : chance)),
  )(random);
  return mapOpen(chances, (_, i, j) => counts[i * chances[0].length + j]);
}
