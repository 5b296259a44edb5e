// The tables that many reports share.
import type { ExtendedNumber, Test, Variable } from "@x/core";
import { formatNumber, formatPercent } from "./format.js";
import type { Cell, Table } from "./report.js";

const TEST_NAMES: Readonly<Record<string, string>> = {
  pearson: "Pearson X²",
  likelihoodRatio: "Likelihood ratio G²",
  powerDivergence: "Power divergence",
};

/** "Wald" for `wald`, "Stuart maxwell" for `stuartMaxwell`: the fallback where no name is given. */
function spaced(field: string): string {
  return field[0].toUpperCase() + field.slice(1).replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Tests, one a row, with every kind of p-value that any of them has. `names` are by field, and `lambda` joins its test's name. */
export function testsTable(
  tests: object,
  {
    heading = "Tests",
    names = {},
    lambda,
    note,
  }: { heading?: string; names?: Readonly<Record<string, string>>; lambda?: number; note?: string } = {},
): Table {
  const rows = Object.entries(tests as Record<string, (Test & { denominatorDf?: ExtendedNumber }) | null>).map(
    ([field, test]): Cell[] => {
      const name = names[field] ?? TEST_NAMES[field] ?? spaced(field);
      const label =
        field === "powerDivergence" && lambda !== undefined ? `${name} (λ = ${formatLambda(lambda)})` : name;
      if (!test) return [label, null, undefined, undefined, { pValue: null }];
      const others = [test.midPValue, test.exactPValue, test.resampledPValue].map((pValue) => ({ pValue }));
      return [label, test.statistic, test.df ?? undefined, test.denominatorDf, { pValue: test.pValue }, ...others];
    },
  );
  return {
    heading,
    columns: ["", "Statistic", "df", "Denom. df", "p-value", "Mid-p", "Exact p", "Resampled p"],
    rows,
    note,
  };
}

export function formatLambda(lambda: number): string {
  return lambda === 2 / 3 ? "2/3" : formatNumber(lambda);
}

/** The p-value to lead with: the exact one, else the resampled, else the large-sample one. `kind` is "exact ", "resampled " or "". */
export function bestPValue({ pValue, exactPValue, resampledPValue }: Test): { pValue: number | null; kind: string } {
  if (typeof exactPValue === "number") return { pValue: exactPValue, kind: "exact " };
  return resampledPValue === undefined ? { pValue, kind: "" } : { pValue: resampledPValue, kind: "resampled " };
}

/** A value for each cell of a two-way table. */
export function matrixTable(
  heading: string,
  [down, across]: readonly Variable[],
  matrix: readonly (readonly Cell[])[],
  more: Pick<Table, "decimals" | "note"> = {},
): Table {
  const corner = down.name === "row" && across.name === "column" ? "" : `${down.name} \\ ${across.name}`;
  return {
    heading,
    columns: [corner, ...across.levels],
    rows: matrix.map((cells, i) => [down.levels[i], ...cells]),
    ...more,
  };
}

type Value = ExtendedNumber | null;

/** Estimates with their standard errors, where they have any, and their intervals. */
export function estimatesTable(
  heading: string,
  estimates: readonly {
    readonly term: string;
    readonly estimate: Value;
    readonly standardError?: Value;
    readonly lower?: Value;
    readonly upper?: Value;
  }[],
  confidence: number,
  note?: string,
): Table {
  const level = formatPercent(confidence);
  const rows = estimates.map(({ term, estimate, standardError, lower, upper }) => [
    term,
    estimate,
    standardError,
    lower,
    upper,
  ]);
  return { heading, columns: ["", "Estimate", "Standard error", `${level} lower`, `${level} upper`], rows, note };
}

/** Single values, one a row. Those that are `undefined` are left out. */
export function factsTable(
  heading: string,
  facts: Readonly<Record<string, string | number | null | undefined>>,
  note?: string,
): Table {
  const show = (value: string | number | null): string =>
    typeof value === "string" && !/^-?Infinity$/.test(value) ? value : formatNumber(value as Value, 6);
  const rows = Object.entries(facts).flatMap(([name, value]) => (value === undefined ? [] : [[name, show(value)]]));
  return { heading, columns: ["", ""], rows, note };
}
