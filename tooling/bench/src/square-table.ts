import { drawPoisson } from "@x/core";
import { generate, type Workload } from "./workload.js";

export const sideOf = (cells: Float64Array): number => Math.sqrt(cells.length);

/** A 100 x 100 table at scale 1, whose means rise below the diagonal. */
export const drifting: Workload["data"] = (random, scale) => {
  const side = Math.round(100 * Math.sqrt(scale));
  const mean = (cell: number): number => 20 * Math.exp((Math.floor(cell / side) - (cell % side)) / (2 * side));
  return { cells: generate(side * side, (cell) => drawPoisson(random, mean(cell))) };
};
