import {
  cellLabel,
  checkChoice,
  emptyLevels,
  quote,
  quoteList,
  requireLevelOrder,
  sum,
  type TableData,
  type TabulateOptions,
  toCountTable,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { chooseMeasure, type Measure, type MeasureOptions } from "../kernel/measures.js";

/** What the test and its power share. */
export interface TwoGroupOptions extends TabulateOptions, MeasureOptions {
  /** `"greater"`, the default: the second row tends to the later columns. `"less"`: the first does. */
  readonly alternative?: "greater" | "less";
}

export const ORDER_OPTIONS = [
  "vars",
  "count",
  "levels",
  "alternative",
  "measure",
  "lambda",
  "measureParameter",
] as const;

/** A φ-divergence with the factor 2/φ″(1) that makes it a chi-square statistic. */
export interface ScaledMeasure extends Measure {
  readonly scale: number;
}

/** Two groups on ordered categories. */
export interface TwoGroups {
  readonly variables: readonly Variable[];
  readonly alternative: "greater" | "less";
  /** Both rows as given, empty columns included. */
  readonly rows: readonly (readonly number[])[];
  /** The columns that are not empty. */
  readonly kept: readonly number[];
  /** On those columns: the row that the alternative puts early, and the one that it puts late. */
  readonly early: Float64Array;
  readonly late: Float64Array;
  readonly warnings: readonly Warning[];
}

/** Checks the measure, which must have a curvature at 1. */
export function chooseScaledMeasure(options: MeasureOptions): ScaledMeasure {
  const measure = chooseMeasure(options);
  if (measure.curvature !== null) return { ...measure, scale: 2 / measure.curvature };
  const reason = `The test needs a \`measure\` that is a φ-divergence with a curvature φ″(1), and ${measure.name === "custom" ? "yours states none" : `${measure.name} is not one`}. Choose another.`;
  throw new XstatError("invalid-option", reason);
}

/** Tabulates the data, and refuses all but two groups that each hold something. */
export function readTwoGroups(data: TableData, options: TwoGroupOptions): TwoGroups {
  const alternative = checkChoice("alternative", options.alternative ?? "greater", ["greater", "less"]);
  const { variables, counts, warnings = [] } = toCountTable(data, options);
  if (variables.length !== 2) {
    const names = quoteList(variables.map(({ name }) => name));
    const reason = `A table of two rows is needed, but the variables are ${names}. Name the group and the outcome in \`vars\`.`;
    throw new XstatError("invalid-option", reason);
  }
  const [group, outcome] = variables;
  if (group.levels.length !== 2) {
    const reason = `The table needs two rows, one for each group, but ${quote(group.name)} has ${group.levels.length} (${quoteList(group.levels)}). Keep two groups, and name the group first in \`vars\`.`;
    throw new XstatError("invalid-data", reason);
  }
  const impossible = counts.indexOf("-");
  if (impossible >= 0) {
    const reason = `The cell ${quote(cellLabel(variables, impossible))} is a structural zero ("-"), which this test cannot take. Write 0 if it could have occurred, or use table triangular.`;
    throw new XstatError("invalid-data", reason);
  }
  requireLevelOrder(outcome, data, options);
  const width = outcome.levels.length;
  const rows = [counts.slice(0, width), counts.slice(width)] as number[][];
  const empty = rows.findIndex((row) => sum(row) === 0);
  if (empty >= 0) {
    const reason = `The row ${quote(group.levels[empty])} is empty, so there is nothing to compare. Check the data.`;
    throw new XstatError("degenerate-data", reason);
  }
  const isEmpty = (j: number): boolean => rows[0][j] + rows[1][j] === 0;
  const kept = Array.from(outcome.levels.keys()).filter((j) => !isEmpty(j));
  const [first, second] = rows.map((row) => Float64Array.from(kept, (j) => row[j]));
  const dropped = emptyLevels(
    outcome.name,
    outcome.levels.filter((_, j) => isEmpty(j)),
  );
  const message = `All units share one level of ${quote(outcome.name)}, so the groups cannot differ.`;
  return {
    variables,
    alternative,
    rows,
    kept,
    early: alternative === "greater" ? first : second,
    late: alternative === "greater" ? second : first,
    warnings: [
      ...warnings,
      ...(kept.length === 1 && dropped.length === 0 ? [{ code: "empty-levels", message }] : dropped),
    ],
  };
}
