import {
  type Column,
  checkFlag,
  checkOptionNames,
  columnNames,
  type Dataset,
  type ExtendedNumber,
  isDataset,
  isList,
  pickColumns,
  type Result,
  sealResult,
  sum,
  toAmounts,
  toExtended,
  type Warning,
  XstatError,
} from "@x/core";
import { isAdditive, measureDivergence } from "../kernel/divergence.js";
import { doublesList, RUN } from "../kernel/long-lists.js";
import { chooseMeasure, type Measure, type MeasureName, type MeasureOptions } from "../kernel/measures.js";
import { type Amounts, forEachRun, reverse, type Shares, totalAmounts } from "../kernel/shares.js";
import { type UsualMeasures, UsualSums } from "./usual.js";

/** The options of `divergenceBetween`. */
export interface BetweenOptions extends MeasureOptions {
  /** The columns to compare: p first, then q. By default, all. */
  readonly columns?: readonly string[];
  /** Give the mean of D(p, q) and D(q, p). */
  readonly symmetric?: boolean;
}

/** The result of `divergenceBetween`. `n` is the number of cells. */
export interface BetweenResult extends Result {
  readonly measure: MeasureName | "custom";
  readonly lambda?: number;
  readonly measureParameter?: ExtendedNumber;
  readonly symmetric: boolean;
  readonly columns: readonly string[];
  /** With two columns: the chosen measure. */
  readonly divergence?: ExtendedNumber;
  /** With two columns: each cell's part of `divergence`. */
  readonly contributions?: readonly ExtendedNumber[];
  /** With two columns: the usual measures, never symmetrised. */
  readonly measures?: UsualMeasures;
  /** With more columns: D(row, column) for every pair. */
  readonly matrix?: readonly (readonly ExtendedNumber[])[];
}

/**
 * How far apart discrete distributions are. Each is a list of counts or shares over the same cells, and is divided by
 * its total. Logarithms are natural. The default measure is that of Cressie and Read (1984).
 *
 * @example
 * divergenceBetween([[1, 1], [1, 3]], { measure: "kullback-leibler" }).divergence; // => Math.log(4 / 3) / 2
 */
export function divergenceBetween(
  data: readonly ArrayLike<number>[] | Dataset,
  options: BetweenOptions = {},
): BetweenResult {
  checkOptionNames(options, ["columns", "measure", "lambda", "measureParameter", "symmetric"]);
  const measure = chooseMeasure(options);
  const symmetric = checkFlag("symmetric", options.symmetric);
  const { columns, amounts } = readDistributions(data, options.columns);

  let fields: Pick<BetweenResult, "divergence" | "contributions" | "measures" | "matrix">;
  if (amounts.length > 2) {
    fields = {
      matrix: amounts.map((a) => amounts.map((b) => (a === b ? 0 : toExtended(compare(a, b, measure, symmetric))))),
    };
  } else {
    const [parts, usual] = [doublesList(amounts[0].values.length), new UsualSums()];
    const value = compare(amounts[0], amounts[1], measure, symmetric, (shares, contributions, start) => {
      usual.add(shares);
      for (let i = 0; i < contributions.length; i++) parts[start + i] = contributions[i];
    });
    fields = {
      divergence: toExtended(value),
      contributions: value < Infinity ? parts : parts.map(toExtended),
      measures: usual.measures(),
    };
  }
  return sealResult({
    method: "Divergence between discrete distributions",
    n: amounts[0].values.length,
    columns,
    measure: measure.name,
    lambda: measure.lambda,
    measureParameter: measure.parameter === undefined ? undefined : toExtended(measure.parameter),
    symmetric,
    ...fields,
    warnings: [fields.divergence, fields.matrix].flat(2).includes("Infinity") ? [INFINITE] : [],
  });
}

const INFINITE: Warning = {
  code: "infinite-statistic",
  message:
    "The divergence is infinite: one distribution has a cell that the other leaves empty, or the value overflows. Merge cells, or choose a bounded `measure` such as hellinger or jensen-shannon.",
};

function readDistributions(
  data: readonly ArrayLike<number>[] | Dataset,
  names?: readonly string[],
): { columns: string[]; amounts: Amounts[] } {
  const isNamed = isDataset(data);
  if (!isNamed && (names || !Array.isArray(data) || !(data as unknown[]).every(isList))) {
    throw new XstatError(
      "invalid-data",
      "Give the distributions as [p, q], or as records or columns with their names in `columns`.",
    );
  }
  const named = isNamed ? data : Object.fromEntries((data as Column[]).map((column, k) => [k + 1, column]));
  const columns = [...(names ?? columnNames(named))];
  if (columns.length < 2)
    throw new XstatError("invalid-option", "`columns` must name at least two distributions to compare.");
  const amounts = pickColumns(named, columns).map((column, k) =>
    totalAmounts(toAmounts(column, "value", columns[k]), "values", columns[k]),
  );
  return { columns, amounts };
}

/** The divergence of one distribution from another. `visit` sees each run of cells, with their contributions. */
function compare(
  a: Amounts,
  b: Amounts,
  measure: Measure,
  symmetric: boolean,
  visit?: (shares: Shares, contributions: Float64Array, start: number) => void,
): number {
  const [workspace, spare] = [new Float64Array(RUN), new Float64Array(RUN)];
  const values: number[] = [];
  forEachRun(a, b, { length: isAdditive(measure) ? RUN : a.values.length }, (shares, start) => {
    const { value, contributions } = measureDivergence(measure, shares, workspace);
    const back = symmetric ? measureDivergence(measure, reverse(shares), spare) : undefined;
    if (back)
      for (let i = 0; i < contributions.length; i++) contributions[i] = (contributions[i] + back.contributions[i]) / 2;
    values.push(back ? (value + back.value) / 2 : value);
    visit?.(shares, contributions, start);
  });
  return Math.min(sum(values), measure.largest ?? Infinity);
}
