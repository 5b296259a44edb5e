import { toRows } from "@x/core";
import { fitSquareTable, type SquareTableResult } from "@x/tables";
import { drifting, sideOf } from "../square-table.js";
import type { Data, Workload } from "../workload.js";

const frequencies = ({ cells }: Data): Data => ({
  first: cells.map((_, cell) => Math.floor(cell / sideOf(cells))),
  second: cells.map((_, cell) => cell % sideOf(cells)),
  cells,
});

const COMMAND = ["table", "square", "--vars", "first,second", "--count", "cells", "--model"];

const deviance = ({ tests }: SquareTableResult): number[] => [Number(tests.likelihoodRatio.statistic)];
const stuartMaxwell = ({ tests }: SquareTableResult): number[] => [Number(tests.stuartMaxwell?.statistic)];

const quasiSymmetry =
  (t: number): Workload["prepare"] =>
  ({ cells }) => {
    const rows = toRows(cells, sideOf(cells));
    return () => deviance(fitSquareTable(rows, { model: "quasi-symmetry", t }));
  };

export default [
  {
    name: "table square: quasi-symmetry and five rivals, 100 x 100",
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
  { name: "table square: the same at t = 1/2", data: drifting, prepare: quasiSymmetry(0.5), target: 0.02 },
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
