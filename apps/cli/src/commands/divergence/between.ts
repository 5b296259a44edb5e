import { type ExtendedNumber, type Factor, quoteList, sum, XstatError } from "@x/core";
import { type BetweenOptions, type BetweenResult, divergenceBetween, type MeasureName } from "@x/divergence";
import { defineCommand } from "../../command/command.js";
import { columnsFlag, flagName } from "../../command/flags.js";
import { freeNumericColumns } from "../../command/inputs.js";
import { isWord } from "../../input/columns/spelling.js";
import type { Columns } from "../../input/rows.js";
import { formatNumber, plural } from "../../report/format.js";
import type { Report } from "../../report/report.js";
import { formatLambda, matrixTable } from "../../report/tables.js";
import { MEASURE_FLAGS, MEASURES } from "./parts/measures.js";

/** The first column of text, which names the cells in the report. */
const LABELS = "\0labels";

export default defineCommand<BetweenOptions, BetweenResult>({
  summary: "measure how far apart discrete distributions are",
  details:
    "Each row is a cell, and each column a distribution, as counts or shares. Three or more columns give a matrix of all pairs.",
  example: "example:dice.csv --columns rolls,fair --measure hellinger",
  flags: { columns: columnsFlag("the distributions: p first, then q", "numbers"), ...MEASURE_FLAGS },
  async input({ file, options, wanted }) {
    const rows = await file.columns(wanted, (sheet) => {
      if (!options.columns)
        throw new XstatError(
          "invalid-option",
          `name the distributions in \`columns\`. The numeric columns are ${quoteList(freeNumericColumns(sheet, wanted), 20)}.`,
        );
      const isDistinct = (k: number): boolean =>
        new Set(sheet.sample.map((cells) => cells[k])).size === sheet.sample.length;
      const free = sheet.header.filter(
        (name, k) =>
          name !== "" &&
          sheet.header.lastIndexOf(name) === sheet.header.indexOf(name) &&
          !wanted.some((one) => one.name.toLowerCase() === name.toLowerCase()) &&
          isDistinct(k) &&
          (k === 0 || sheet.sample.every((cells) => isWord(cells[k] ?? ""))),
      );
      return sheet.sample.length > 1 && sheet.sample.length < 150
        ? free.slice(0, 1).map((name) => ({ name, kind: "labels", as: LABELS }))
        : [];
    });
    return { rows };
  },
  analyse: divergenceBetween,
  report: (result, { data }) => (result.matrix ? pairsReport(result, result.matrix) : twoReport(result, data)),
});

function describe({ measure, lambda, measureParameter, symmetric }: BetweenResult): {
  name: string;
  convention: string;
} {
  const [title, formula] = MEASURES[measure as MeasureName];
  const parameter =
    lambda !== undefined
      ? ` (λ = ${formatLambda(lambda)})`
      : measureParameter !== undefined
        ? ` (a = ${formatNumber(measureParameter)})`
        : "";
  const both = symmetric ? ", averaged with p and q exchanged" : "";
  return {
    name: `${symmetric ? "symmetrised " : ""}${title} divergence${parameter}`,
    convention: `D = ${formula}${both}. Each column is divided by its total, and logarithms are natural.`,
  };
}

function twoReport(result: BetweenResult, data: Columns): Report {
  const { columns, divergence, contributions = [], measures = {} } = result;
  const { name, convention } = describe(result);
  const [p, q] = columns.map((column) => {
    const [values, total] = [data[column] as Float64Array, sum(data[column] as Float64Array)];
    return values.map((value) => value / total);
  });
  const names = data[LABELS] as Factor | undefined;
  const labels = Array.from(p, (_, i) => names?.levels[names.codes[i] - 1] ?? String(i + 1));
  const about = { labels, xLabel: "Cell" };
  return {
    answer: `The ${name} of ${columns[0]} (p) from ${columns[1]} (q) is ${formatNumber(divergence)}, over ${plural(result.n, "cell")}.`,
    blocks: [
      convention,
      {
        heading: "The usual measures, not symmetrised",
        columns: ["", "Value", "Convention"],
        rows: Object.entries<ExtendedNumber>(measures).map(([field, value]) => {
          const [title, formula] = MEASURES[flagName(field).slice(2) as MeasureName];
          return [title, value, formula];
        }),
      },
      {
        heading: "Cells",
        columns: ["", "p", "q", "Contribution"],
        rows: labels.map((label, i) => [label, p[i], q[i], contributions[i]]),
      },
    ],
    figure: ({ cellBars, signedBars }) => [
      cellBars(
        { ...about, title: "The two distributions", yLabel: "Share" },
        { name: columns[0], values: p },
        { name: columns[1], values: q },
      ),
      signedBars(
        { ...about, title: `What each cell adds to the ${name}`, yLabel: "Signed contribution" },
        contributions.map((part, i) => (p[i] < q[i] ? -1 : 1) * Number(part)),
        [`More in ${columns[0]}`, `More in ${columns[1]}`],
      ),
    ],
  };
}

function pairsReport(result: BetweenResult, matrix: NonNullable<BetweenResult["matrix"]>): Report {
  const { name, convention } = describe(result);
  const levels = result.columns;
  const cells = matrix.flatMap((row, y) => row.map((value, x) => ({ x, y, value: Number(value) })));
  const ranked = cells.filter(({ x, y }) => x !== y).sort((a, b) => (a.value === b.value ? 0 : a.value - b.value));
  const pair = ({ x, y, value }: (typeof cells)[number]): string =>
    `${levels[y]} from ${levels[x]} (${formatNumber(value)})`;
  const largest = ranked.findLast(({ value }) => value < Infinity)?.value || 1;
  return {
    answer: `By the ${name}, the nearest pair is ${pair(ranked[0])}, and the farthest is ${pair(ranked[ranked.length - 1])}.`,
    blocks: [
      convention,
      matrixTable(
        "Divergence of each row (p) from each column (q)",
        [
          { name: "p", levels },
          { name: "q", levels },
        ],
        matrix,
      ),
    ],
    figure: ({ Plot, COLORS, categoryAxis, categoryRows }) => [
      {
        title: `The ${name} of each row from each column`,
        plot: {
          ...categoryRows(levels, 40),
          ...categoryAxis(levels, null),
          color: { type: "linear", domain: [0, largest], range: ["#f4f8fb", COLORS.main], clamp: true },
          marks: [
            Plot.cell(cells, { x: "x", y: "y", fill: ({ value }) => Math.min(value, largest) }),
            [true, false].map((isDark) =>
              Plot.text(levels.length > 10 ? [] : cells.filter(({ value }) => value > 0.6 * largest === isDark), {
                x: "x",
                y: "y",
                text: ({ value }) => formatNumber(value, 3),
                fill: isDark ? "#fff" : COLORS.ink,
              }),
            ),
          ],
        },
      },
    ],
  };
}
