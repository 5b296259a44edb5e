import { quasiIndependenceTest } from "@x/tables";
import { drawOpen, type OpenTable } from "../models/open-table.js";
import { pValuesOf } from "../models/p-values.js";
import type { Simulation, Study } from "../study.js";

function product(rows: number[], columns: number[], isOpen: (i: number, j: number) => boolean): OpenTable {
  return rows.map((a, i) => columns.map((b, j) => (isOpen(i, j) ? a * b : "-")));
}

const MOVERS = product([4, 3, 2, 1], [2, 3, 3, 2], (i, j) => i !== j);
const EVEN = new Array<number>(15).fill(1);

const under =
  (chances: OpenTable, resamples?: number): Study["simulate"] =>
  (n, random) => {
    const table = drawOpen(chances, n, random);
    const { tests, warnings } = quasiIndependenceTest(table, { resamples, seed: random.integer(1e9) });
    return { warnings, pValues: pValuesOf(tests, resamples ? "resampledPValue" : "pValue") };
  };

export default [
  {
    name: "table quasi-independence: 4 x 4 without its diagonal",
    sizes: [40, 1000],
    quickRuns: 500,
    simulate: under(MOVERS),
    warnedBy: ["sparse"],
  },
  {
    name: "table quasi-independence: 15 x 15 without its diagonal",
    sizes: [1500, 20_000],
    simulate: under(product(EVEN, EVEN, (i, j) => i !== j)),
    warnedBy: ["sparse"],
  },
  {
    name: "table quasi-independence: two separate blocks",
    sizes: [50, 1000],
    simulate: under(product([1, 2, 1, 2, 1], [3, 2, 1, 1, 2], (i, j) => i < 2 === j < 2)),
    warnedBy: ["sparse"],
  },
  {
    name: "table quasi-independence: 4 x 4 without its diagonal, with 19 resamples",
    sizes: [40, 1000],
    simulate: under(MOVERS, 19),
  },
] satisfies Simulation[];
