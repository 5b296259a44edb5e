import { independenceTest } from "@x/tables";
import { pValuesOf } from "../models/p-values.js";
import { drawRows, productOf } from "../models/product-table.js";
import type { Simulation, Study } from "../study.js";

const TESTS = ["pearson", "likelihoodRatio", "powerDivergence", "fisher"];
const each = (kind: string): string[] => TESTS.map((name) => `${name}.${kind}`);

function usualTests(setting: string, rows: number[], columns: number[], sizes: Study["sizes"]): Study {
  return {
    name: `table independence: ${setting}`,
    sizes,
    simulate(size, random) {
      const { tests, warnings } = independenceTest(drawRows(size, productOf(rows, columns), columns.length, random));
      return { warnings, pValues: pValuesOf(tests) };
    },
    warnedBy: ["sparse"],
  };
}

export default [
  { ...usualTests("3 x 4, uneven margins", [5, 3, 2], [4, 3, 2, 1], [60, 1000]), quickRuns: 1000 },
  usualTests("8 x 8, even margins", Array(8).fill(1), Array(8).fill(1), [450, 10_000]),
  {
    name: "table independence: 2 x 2",
    sizes: [24, 2000],
    simulate(size, random) {
      const { tests, warnings } = independenceTest(drawRows(size, productOf([1, 1], [7, 3]), 2, random), {
        yates: true,
      });
      return { warnings, pValues: { ...pValuesOf(tests), "fisher.midPValue": tests.fisher?.midPValue } };
    },
    discrete: ["fisher", "fisher.midPValue"],
    notDefault: { yates: "Needs `yates`, and is conservative by design." },
    warnedBy: ["sparse"],
  },
  {
    name: "table independence: 2 x 2, odds ratio 3",
    sizes: [60, 2000],
    simulate(size, random) {
      const { oddsRatio, conditionalOddsRatio, warnings } = independenceTest(drawRows(size, [3, 2, 2, 4], 2, random));
      const intervals = Object.entries({ oddsRatio, conditionalOddsRatio }).map(([name, interval]) => [
        name,
        interval ? [{ ...interval, truth: 3 }] : [],
      ]);
      return { warnings, intervals: Object.fromEntries(intervals) };
    },
    warnedBy: ["sparse", "small-sample"],
  },
  {
    name: "table independence: 2 x 3, exact and from 39 draws",
    sizes: [20, 150],
    simulate(size, random) {
      const table = drawRows(size, productOf([3, 2], [5, 3, 2]), 3, random);
      const { tests, warnings } = independenceTest(table, {
        exact: true,
        resamples: 39,
        seed: random.integer(2 ** 31),
      });
      const finite = { ...pValuesOf(tests, "exactPValue"), ...pValuesOf(tests, "resampledPValue") };
      return { warnings, pValues: { ...finite, fisher: tests.fisher?.pValue } };
    },
    discrete: ["fisher", ...each("exactPValue"), ...each("resampledPValue")],
  },
] satisfies Simulation[];
