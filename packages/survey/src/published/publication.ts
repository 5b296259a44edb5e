import { checkOptionNames, quote, type Result, sealResult, suggest, toArray, type Variable, XstatError } from "@x/core";
import { checkNames } from "../design/options.js";
import { rootEigenvalues } from "../rao-scott/design-effects.js";
import {
  readTable,
  requireLevels,
  type SurveyTableData,
  type SurveyTableOptions,
  TABLE_OPTIONS,
} from "../table/table.js";
import { mapRoot, variancesOf } from "../variance/root.js";
import { marginIndex, sumByMargin, TOTAL } from "./margins.js";

/** The options of `publishSurveyTable`. */
export interface PublicationOptions extends SurveyTableOptions {
  /** The margins to publish, each as a list of variables. By default, all. */
  readonly margins?: readonly (string | readonly string[])[];
}

/** A cell or a marginal cell: a level, or "*", for each variable, beside its estimate. */
export interface PublicationRow {
  readonly [variable: string]: string | number | null;
  readonly proportion: number;
  readonly standardError: number;
  /** Against p(1 − p)/n; `null` for an empty cell. */
  readonly designEffect: number | null;
}

/** The result of `publishSurveyTable`. */
export interface PublicationResult extends Result {
  /** `null` if the table was given without them. */
  readonly designDf: number | null;
  readonly variables: readonly Variable[];
  /** The cells, and then each margin. */
  readonly rows: readonly PublicationRow[];
  /** The falling generalised design effects of the whole table. */
  readonly eigenvalues: readonly number[];
}

const ESTIMATES = ["proportion", "standardError", "designEffect"];
const MOST_ROWS = 2_000_000;

/**
 * A survey's table as Rao and Scott (1987) ask agencies to publish it: design effects for the cells and the margins,
 * and the eigenvalues. `publishedTableTest` reads the rows.
 *
 * @example
 * const sample = { a: [1, 1, 1, 1, 2, 2, 2, 2], b: [1, 1, 1, 2, 1, 2, 2, 2] };
 * const { rows, n } = publishSurveyTable(sample, { vars: ["a", "b"] });
 * const options = { vars: ["a", "b"], count: "proportion", designEffect: "designEffect", sampleSize: n };
 * publishedTableTest(rows, { ...options, model: "a + b" }).corrections.direct; // => 8 / 7
 */
export function publishSurveyTable(data: SurveyTableData, options: PublicationOptions = {}): PublicationResult {
  checkOptionNames(options, [...TABLE_OPTIONS, "margins"]);
  const table = readTable(data, options);
  requireLevels(table);
  const { variables, proportions, root, n, designDf, warnings } = table;
  for (const { name, levels } of variables) {
    const clash = ESTIMATES.includes(name) ? name : levels.find((level) => TOTAL.test(level));
    if (clash)
      throw new XstatError(
        "invalid-data",
        `${quote(clash)} has a meaning of its own in a published table. Rename it.`,
        { column: name },
      );
  }
  const count = proportions.length;
  const rows = marginSets(variables, options.margins).flatMap((set) => {
    const margin = marginIndex(variables, set);
    const ofMargin = mapRoot(root, count, margin.size, (change, into) => into.set(sumByMargin(change, margin)));
    const variances = variancesOf(ofMargin, margin.size);
    return Array.from(sumByMargin(proportions, margin), (p, cell) => ({
      ...labelsOf(variables, set, cell),
      proportion: p,
      standardError: Math.sqrt(variances[cell]),
      designEffect: p > 0 ? (n * variances[cell]) / (p * (1 - p)) : null,
    }));
  });
  const scaled = root.map((change, k) => (proportions[k % count] > 0 ? change / Math.sqrt(proportions[k % count]) : 0));
  const eigenvalues = rootEigenvalues(scaled, count, proportions.filter((p) => p > 0).length - 1, n);
  return sealResult({
    method: "Table for publication, with design effects",
    n,
    designDf,
    variables,
    rows,
    eigenvalues: toArray(eigenvalues),
    warnings,
  });
}

/** The full table, and then the margins, as sets of variables. */
function marginSets(variables: readonly Variable[], margins: PublicationOptions["margins"]): number[] {
  const names = variables.map(({ name }) => name);
  const full = 2 ** names.length - 1;
  if (margins === undefined) {
    const rows = variables.reduce((product, { levels }) => product * (levels.length + 1), 1);
    if (rows <= MOST_ROWS) return Array.from({ length: full }, (_, k) => full - k);
    throw new XstatError(
      "too-large",
      `All margins would make ${rows} rows, and the limit is ${MOST_ROWS}. List some in \`margins\`.`,
    );
  }
  if (!Array.isArray(margins))
    throw new XstatError("invalid-option", '`margins` must be a list, such as ["a", ["a", "b"]].');
  const bit = (name: string): number => {
    if (names.includes(name)) return 1 << names.indexOf(name);
    throw new XstatError(
      "invalid-option",
      `\`margins\` names ${quote(name)}, which is not a variable of the table. ${suggest(name, names)}`,
    );
  };
  const sets = margins.map((margin) => checkNames("margins", margin).reduce((set, name) => set | bit(name), 0));
  return [...new Set([full, ...sets])].filter((set) => set > 0);
}

function labelsOf(variables: readonly Variable[], set: number, cell: number): Record<string, string> {
  const labels = variables.map(({ name }) => [name, "*"]);
  for (let v = variables.length - 1, rest = cell; v >= 0; v--) {
    if (!((set >> v) & 1)) continue;
    const { levels } = variables[v];
    labels[v][1] = levels[rest % levels.length];
    rest = Math.floor(rest / levels.length);
  }
  return Object.fromEntries(labels);
}
