import { drawPoisson, toRows } from "@x/core";
import { fitSquareTable, type SquareTableResult } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

const sideOf = (cells: Float64Array): number => Math.sqrt(cells.length);

const drifting: Workload["data"] = (random, scale) => {
  const side = Math.round(100 * Math.sqrt(scale));
  const mean = (cell: number): number => 20 * Math.exp((Math.floor(cell / side) - (cell % side)) / (2 * side));
  return { cells: generate(side * side, (cell) => drawPoisson(random, mean(cell))) };
};

const frequencies = ({ cells }: Data): Data => ({
  first: cells.map((_, cell) => Math.floor(cell / sideOf(cells))),
  second: cells.map((_, cell) => cell % sideOf(cells)),
  cells,
});

const COMMAND = ["table", "square", "--vars", "first,second", "--count", "cells", "--model"];

const deviance = ({ tests }: SquareTableResult): number[] => [Number(tests.likelihoodRatio.statistic)];
const stuartMaxwell = ({ tests }: SquareTableResult): number[] => [Number(tests.stuartMaxwell?.statistic)];

/** Calls of a few milliseconds are repeated first, as R's compiled code needs no warming up and ours does. */
const quasiSymmetry =
  (t: number): Workload["prepare"] =>
  ({ cells }) => {
    const rows = toRows(cells, sideOf(cells));
    const run = (): number[] => deviance(fitSquareTable(rows, { model: "quasi-symmetry", t }));
    for (let k = 0; k < 20; k++) run();
    return run;
  };

export default [
  {
    name: "table square: quasi-symmetry and five rivals, 100 x 100, warm",
    data: drifting,
    prepare: quasiSymmetry(0),
    file: { columns: frequencies, command: [...COMMAND, "quasi-symmetry"], answer: deviance },
    // A Newton step costs the cube of the levels.
    growth: { of: "cells", time: 32, memory: 10 },
    peer: {
      name: "R gnm, one model",
      language: "R",
      packages: ["gnm"],
      setup: "r <- gl(100, 100); k <- gl(100, 1, 10000); pair <- Symm(r, k)",
      code: "answer <- deviance(gnm(cells ~ r, eliminate = pair, family = poisson, verbose = FALSE))",
    },
    target: 0.02,
  },
  { name: "table square: the same at t = 1/2, warm", data: drifting, prepare: quasiSymmetry(0.5), target: 0.02 },
  {
    name: "table square: marginal homogeneity of the vision table",
    // Stuart (1953).
    data: () => ({
      cells: Float64Array.of(1520, 266, 124, 66, 234, 1512, 432, 78, 117, 362, 1772, 205, 36, 82, 179, 492),
    }),
    prepare:
      ({ cells }) =>
      () =>
        stuartMaxwell(fitSquareTable(toRows(cells, 4), { model: "marginal-homogeneity" })),
    file: { columns: frequencies, command: [...COMMAND, "marginal-homogeneity"], answer: stuartMaxwell },
    peer: {
      name: "R coin::mh_test",
      language: "R",
      packages: ["coin"],
      code: "answer <- statistic(mh_test(as.table(matrix(cells, 4))))",
    },
  },
] satisfies Workload[];
