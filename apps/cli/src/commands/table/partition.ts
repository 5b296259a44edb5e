import { type PartitionOptions, type PartitionResult, partitionTable } from "@x/tables";
import { type Context, defineCommand } from "../../command/command.js";
import { columnFlag, columnsFlag, FLAGS, numberFlag, wordFlag } from "../../command/flags.js";
import { frequencyInput } from "../../command/inputs.js";
import { list, numbersOrWord } from "../../command/values.js";
import type { Wanted } from "../../input/rows.js";
import { formatNumber } from "../../report/format.js";
import type { Block } from "../../report/report.js";
import { testsTable } from "../../report/tables.js";
import { modelInput } from "./parts/model-input.js";
import { effectMap, partBars } from "./parts/partition-panels.js";
import { partitionAnswer, TEST_NAMES } from "./parts/partition-words.js";

const MOST_SCORES = 30;

const groups = (text: string): string[][] => text.split(/;(?=(?:[^"]*"[^"]*")*[^"]*$)/).map(list);

const SUMS: Readonly<Record<PartitionResult["partition"], string>> = {
  subtables: "The statistics add up to G², and their Pearson versions to X².",
  polynomial: "The parts add up to X².",
  blocks: "The parts add up to Anderson's statistic.",
  cumulative: "The parts add up to X²; times their weights, to T.",
  means: "Each part is an F statistic; times their weights, they add up to T.",
  trend: "The parts add up to X², and are two-sided.",
  models: "The parts add up to G² of the smallest model.",
};

export default defineCommand<PartitionOptions, PartitionResult>({
  summary: "split a chi-squared statistic into parts: which levels differ, and how",
  details:
    "The file is a grid of counts. With --vars each row is one unit, and with --count one cell. For blocks each row is one block, with its treatments in --columns. For means each row is one unit, with its group in --vars and its measurement in --response.",
  example: "example:sand.csv --method polynomial --nominal row --scores column=midrank",
  flags: {
    method: wordFlag("subtables (default), polynomial, blocks, cumulative, means, trend or models"),
    vars: FLAGS.vars,
    count: FLAGS.count,
    levels: FLAGS.levels,
    scores: FLAGS.scores,
    rowGroups: { help: "subtables: split between and within these groups of rows", value: '"A,B;C"', parse: groups },
    columnGroups: { help: "subtables: the same for columns", value: '"A,B;C"', parse: groups },
    nominal: { help: "polynomial: the variables whose levels have no order", value: "A,B", parse: list },
    degree: numberFlag("polynomial, blocks: the highest degree with a part of its own (default: 2)", "K"),
    bins: numberFlag("polynomial: first cut the last variable into classes; 2 is the median test", "K"),
    columns: columnsFlag("blocks: the treatments' columns", "numbers"),
    weighting: {
      help: "cumulative, means: taguchi (default), nair, or a weight for each cut",
      value: "NAME|W1,W2",
      parse: numbersOrWord,
    },
    response: columnFlag("means: the column of measurements", "numbers"),
    alternative: wordFlag("trend: two-sided (default), greater (a rising rate) or less", "SIDE"),
    model: wordFlag("models: the smallest loglinear model (default: mutual independence)", "FORMULA"),
    against: { ...FLAGS.against, help: "models: the next larger one; may be repeated" },
    resamples: FLAGS.resamples,
    seed: FLAGS.seed,
  },
  async input(request) {
    const { method, columns, response, vars, count } = request.options;
    if (columns || (method === "means" && response === undefined))
      return { rows: await request.file.columns(request.wanted) };
    if (method === "polynomial" && vars && count === undefined) {
      // A measurement read as labels would cost a string for each unit.
      const wanted = request.wanted.map(
        (column): Wanted => (column.name === vars.at(-1) ? { ...column, kind: "either" } : column),
      );
      return frequencyInput({ ...request, wanted });
    }
    return response === undefined ? modelInput(request) : frequencyInput(request);
  },
  analyse: partitionTable,
  report(found, context) {
    const result = withLabels(found, context);
    const { parts, tests, effectLevels } = result;
    const withEffects = parts.filter(({ effects }) => effects);
    const [location, spread] = withEffects.map(({ effects }) => effects);
    return {
      answer: partitionAnswer(result),
      blocks: [
        ...partBlocks(result),
        testsTable(tests, { names: TEST_NAMES }),
        effectLevels &&
          location && {
            heading: "Effects",
            columns: ["", ...withEffects.map(({ label }) => label.split(" of ")[0])],
            rows: effectLevels.map((level, k) => [level, ...withEffects.map(({ effects }) => effects?.[k])]),
            decimals: 2,
            note: "Their squares add up to the parts. Positive is higher for location, and more at both ends for spread.",
          },
        cutsBlock(result),
        ...scoreBlocks(result),
      ],
      figure: (kit) => [
        effectLevels && spread && location && effectMap(kit, effectLevels, location, spread),
        { ...partBars(kit, parts), isExtra: spread !== undefined },
      ],
    };
  },
});

/** The result with the file's labels wherever it names a level by its code. */
function withLabels(result: PartitionResult, { label, options }: Context<PartitionOptions, unknown>): PartitionResult {
  const { variables, partition, parts, success, effectLevels } = result;
  const relabel = (side: string, v: number): string =>
    side
      .split(/( vs | \+ | to )/)
      .map((level) => (variables[v] ? label(variables[v].name, level) : level))
      .join("");
  return {
    ...result,
    parts:
      partition === "subtables"
        ? parts.map((part) => ({ ...part, label: part.label.split(" × ").map(relabel).join(" × ") }))
        : parts,
    success: success && label(variables[0].name, success),
    effectLevels: effectLevels?.map((level) => (options.nominal ? label(options.nominal[0], level) : level)),
  };
}

/** A subtable's label is too long to stand beside its numbers, so those get a table of their own. */
function partBlocks({ parts, partition, eigenvalues, models }: PartitionResult): Block[] {
  const isApart = partition === "subtables";
  return [
    parts.length > 0 && {
      heading: "Parts",
      columns: ["Part", "", "Statistic", "df", "Pearson", "z", "Weight", "p-value", "Holm p", "Resampled p"],
      rows: parts.map((part, k) => [
        ...[
          part.name,
          isApart ? undefined : part.label,
          part.statistic,
          part.df,
          part.pearson,
          part.z,
          eigenvalues?.[k],
        ],
        ...[part.pValue, part.adjustedPValue, part.resampledPValue].map((pValue) => ({ pValue })),
      ]),
      note: SUMS[partition],
    },
    isApart && {
      heading: "What each part compares",
      columns: ["Part", "Rows", "Columns"],
      rows: parts.map(({ name, label }) => [name, ...label.split(" × ")]),
    },
    models && `The models: ${models.map((model, k) => `(${k + 1}) ${model}`).join("; ")}.`,
  ];
}

function cutsBlock({ cutStatistics, variables }: PartitionResult): Block {
  return (
    cutStatistics && {
      heading: "Each cut against the rest",
      columns: ["Up to", "Pearson X²"],
      rows: cutStatistics.map((statistic, s) => [variables[1].levels?.[s], statistic]),
      decimals: 2,
    }
  );
}

function scoreBlocks({ scores, rates, variables }: PartitionResult): Block[] {
  const [, { name = "", levels = [] } = {}] = variables;
  if (rates) {
    const rows = rates.map((rate, j) => [levels?.[j], scores[name][j], rate]);
    return [
      {
        heading: "Groups",
        columns: [name, "Score", "Rate"],
        rows,
        note: "Only Cochran–Armitage and the parts use the scores; --scores sets them.",
      },
    ];
  }
  return Object.entries(scores).map(([variable, values]) => {
    const shown = values.slice(0, MOST_SCORES).map((value) => formatNumber(value, 6));
    return `Scores of ${variable}: ${shown.join(", ")}${values.length > MOST_SCORES ? `, … (${values.length} in all)` : ""}.`;
  });
}
