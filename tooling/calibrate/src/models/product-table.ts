import { multinomialSampler, type RandomStream, toRows } from "@x/core";

/** The cells of a table whose variables are independent, with the last running fastest. */
export function productOf(...margins: readonly (readonly number[])[]): number[] {
  return margins.reduce<number[]>((cells, margin) => cells.flatMap((cell) => margin.map((share) => cell * share)), [1]);
}

/** A multinomial two-way table, as rows. `weights` runs row after row. */
export function drawRows(size: number, weights: readonly number[], width: number, random: RandomStream): number[][] {
  return toRows(multinomialSampler(size, weights)(random), width);
}
