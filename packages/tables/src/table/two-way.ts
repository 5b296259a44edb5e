import {
  type CountTable,
  cellLabel,
  emptyLevels,
  quote,
  sum,
  toArray,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { numericCounts } from "./cells.js";
import { marginsOf, requireTwo } from "./open-cells.js";

/** A two-way table with its margins. `counts` runs row after row. */
export interface TwoWay {
  readonly variables: readonly [Variable, Variable];
  readonly counts: Float64Array;
  readonly rowTotals: Float64Array;
  readonly columnTotals: Float64Array;
  readonly total: number;
}

/** Adds the margins to the counts of a two-way table. */
export function withMargins(variables: TwoWay["variables"], counts: Float64Array): TwoWay {
  const [rows, columns] = variables.map(({ levels }) => levels.length);
  const [rowTotals, columnTotals] = marginsOf(counts, rows, columns);
  const total = sum(rowTotals);
  if (total > 1e150) throw new XstatError("too-large", "The counts total over 1e150. Check that they are counts.");
  return { variables, counts, rowTotals, columnTotals, total };
}

export function refuseStructuralZeros({ variables, counts }: CountTable): void {
  const impossible = counts.indexOf("-");
  if (impossible >= 0) {
    const reason = `The cell ${quote(cellLabel(variables, impossible))} is a structural zero ("-"), which this method cannot take. Use table quasi-independence, or write 0 if the cell could have occurred.`;
    throw new XstatError("invalid-data", reason);
  }
}

/** A table as a two-way one. Structural zeros are refused. */
export function toTwoWay({ variables, counts }: CountTable): TwoWay {
  requireTwo(variables);
  refuseStructuralZeros({ variables, counts });
  return withMargins([variables[0], variables[1]], numericCounts(counts));
}

/** Leaves out the rows and columns that hold nothing, and refuses a table with under two of either left. */
export function dropEmptyLevels(table: TwoWay): { table: TwoWay; warnings: Warning[] } {
  const { variables, counts, rowTotals, columnTotals } = table;
  const totals = [rowTotals, columnTotals];
  const [rows, columns] = variables.map(({ name, levels }, v): Variable => {
    const kept = levels.filter((_, k) => totals[v][k] > 0);
    if (kept.length >= 2) return { name, levels: kept };
    const reason = `The table needs at least two rows and two columns that are not empty, but ${quote(name)} has ${kept.length === 0 ? "none" : `only ${quote(kept[0])}`}. Check the data and \`vars\`.`;
    throw new XstatError("degenerate-data", reason);
  });
  const warnings = variables.flatMap(({ name, levels }, v) =>
    emptyLevels(
      name,
      levels.filter((_, k) => totals[v][k] === 0),
    ),
  );
  if (warnings.length === 0) return { table, warnings };
  const width = columnTotals.length;
  const kept = counts.filter((_, cell) => rowTotals[Math.floor(cell / width)] > 0 && columnTotals[cell % width] > 0);
  return { table: withMargins([rows, columns], kept), warnings };
}

/** The counts that independence leads one to expect. No row or column may be empty. */
export function expectedCounts({ counts, rowTotals, columnTotals, total }: TwoWay): Float64Array {
  const expected = new Float64Array(counts.length);
  for (let i = 0, cell = 0; i < rowTotals.length; i++) {
    for (let j = 0; j < columnTotals.length; j++) expected[cell++] = (rowTotals[i] * columnTotals[j]) / total;
  }
  if (!expected.includes(0)) return expected;
  const reason = "Some counts are so near 0 that an expected count underflows. Check that they are counts.";
  throw new XstatError("invalid-data", reason);
}

/** The values of a table's cells as an array of rows. */
export function toMatrix(values: Float64Array, { rowTotals, columnTotals: { length: width } }: TwoWay): number[][] {
  return Array.from(rowTotals, (_, i) => toArray(values.subarray(i * width, (i + 1) * width)));
}
