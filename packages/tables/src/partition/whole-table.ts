import { type CountTable, fixedMarginsSampler, fractionalCounts, type Test, type Warning } from "@x/core";
import { powerDivergenceTests } from "@x/divergence";
import { sparseFit } from "../table/cells.js";
import { dropEmptyLevels, expectedCounts, type TwoWay, toTwoWay } from "../table/two-way.js";
import { requireWhole } from "./parts.js";
import type { PartitionLaw } from "./shapes.js";

/** A two-way table without its empty levels, and its tests of independence. */
export interface WholeTable {
  readonly table: TwoWay;
  readonly tests: Readonly<Record<"pearson" | "likelihoodRatio", Test>>;
  readonly warnings: Warning[];
}

const MOST_TABULATED = 1_000_000;

export function wholeTable(given: CountTable): WholeTable {
  const { table, warnings: dropped } = dropEmptyLevels(toTwoWay(given));
  const { counts, rowTotals, columnTotals } = table;
  const expected = expectedCounts(table);
  const df = (rowTotals.length - 1) * (columnTotals.length - 1);
  const usual = powerDivergenceTests({ observed: counts, expected }, df);
  const { pearson, likelihoodRatio } = usual.tests;
  const doubts = [...fractionalCounts(counts, "survey chisq"), ...sparseFit(expected), ...usual.warnings];
  return { table, tests: { pearson, likelihoodRatio }, warnings: [...(given.warnings ?? []), ...dropped, ...doubts] };
}

/** x log x for the whole numbers up to a total, from a table where that is small. */
export function entropyTerms(total: number): (count: number) => number {
  const direct = (count: number): number => (count > 0 ? count * Math.log(count) : 0);
  const known = new Float64Array(Math.min(total, MOST_TABULATED) + 1).map((_, count) => direct(count));
  return (count) => (count < known.length ? known[count | 0] : direct(count));
}

/** Tables with the same margins. X² and G² take the first two places, and `rest` writes the other statistics. */
export function fixedMarginsLaw(
  { counts, rowTotals, columnTotals, total }: TwoWay,
  rest: (counts: Float64Array, statistics: Float64Array) => void,
): PartitionLaw {
  requireWhole(counts);
  const sample = fixedMarginsSampler(rowTotals, columnTotals);
  const xLogX = entropyTerms(total);
  const fixed = [...rowTotals, ...columnTotals].reduce((left, margin) => left - xLogX(margin), xLogX(total));
  const reciprocals = columnTotals.map((margin) => 1 / margin);
  return {
    draw(random, statistics) {
      const drawn = sample(random);
      let squares = 0;
      let entropy = fixed;
      for (let i = 0, cell = 0; i < rowTotals.length; i++) {
        let row = 0;
        for (let j = 0; j < reciprocals.length; j++, cell++) {
          row += drawn[cell] * drawn[cell] * reciprocals[j];
          entropy += xLogX(drawn[cell]);
        }
        squares += row / rowTotals[i];
      }
      statistics[0] = total * (squares - 1);
      statistics[1] = 2 * entropy;
      rest(drawn, statistics);
    },
  };
}
