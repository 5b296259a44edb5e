import {
  type Column,
  distinctWarnings,
  isFactor,
  type Place,
  quote,
  suggest,
  sum,
  type Warning,
  XstatError,
} from "@x/core";
import { EitherSink } from "./columns/either.js";
import { LabelSink } from "./columns/labels.js";
import { NumberSink } from "./columns/numbers.js";
import { settleLabels } from "./columns/settle-labels.js";
import { settleNumbers } from "./columns/settle-numbers.js";
import { addsUp, isNumberText } from "./columns/spelling.js";
import { keepRows, positions, type Rows, rowCount, type Wanted } from "./rows.js";
import type { ReadOptions, Sheet } from "./sheet.js";

const SYMBOL_OF = { counts: "-", amounts: "T", numbers: undefined } as const;

/** The position of a name in the header. Another letter case will do where only one column fits. */
function findColumn(header: readonly string[], name: string): number {
  const wanted = name.normalize().trim();
  const fold = (text: string): string => text.toLowerCase().replace(/\s+/g, " ");
  const matching = (same: (cell: string) => boolean): number[] =>
    header.flatMap((cell, k) => (cell !== "" && same(cell) ? [k] : []));
  const exact = matching((cell) => cell === wanted);
  const found = exact.length > 0 ? exact : matching((cell) => fold(cell) === fold(wanted));
  if (found.length === 1) return found[0];
  const names = header.filter((cell) => cell !== "");
  if (found.length > 1)
    throw new XstatError("unknown-column", `${found.length} columns are named ${quote(name)}. Rename all but one.`);
  const advice = names.every(isNumberText)
    ? "The file seems to have no header: add a row of names."
    : suggest(name, names);
  throw new XstatError("unknown-column", `there is no column ${quote(name)}. ${advice}`);
}

/** Reads the wanted columns of a sheet, and no others. */
export async function readColumns(sheet: Sheet, wanted: readonly Wanted[], options: ReadOptions): Promise<Rows> {
  const { header, sample, delimiter } = sheet;
  const missing = (options.missing ?? []).map(({ column, codes }) => ({
    codes,
    index: column === undefined ? undefined : findColumn(header, column),
  }));
  const targets = wanted.map(({ name, kind, isAnswer }) => {
    const index = findColumn(header, name);
    const missingCodes = missing.flatMap((rule) =>
      rule.index === undefined || rule.index === index ? rule.codes : [],
    );
    const words = new Set(kind === "amounts" ? [...missingCodes, "M"] : missingCodes);
    const sink =
      kind === "labels"
        ? new LabelSink()
        : kind === "either"
          ? new EitherSink(words)
          : new NumberSink(words, SYMBOL_OF[kind]);
    return { index, sink, missingCodes, isAnswer };
  });
  const { warnings, fileRow, totalLabel } = await sheet.fill(targets);
  const place = (index: number, column?: string): Place => ({ row: fileRow(index), column });

  const columns = targets.map(({ index, sink: target, missingCodes }, k): Column => {
    const { name, kind } = wanted[k];
    const sink = target instanceof EitherSink ? target.settle() : target;
    if (sink.length === 0)
      throw new XstatError("degenerate-data", "it has a header but is empty below it. Check that the data were saved.");
    if (sink instanceof LabelSink) {
      const settled = settleLabels(sink, { name, missingCodes, ignoreCase: options.ignoreCase });
      warnings.push(...settled.warnings, ...(kind === "either" ? mixedColumn(name, settled.factor.levels) : []));
      return settled.factor;
    }
    const elsewhere = (): string[] => sample.flatMap((cells) => cells.filter((_, other) => other !== index));
    const context = {
      name,
      missingCodes,
      delimiter,
      elsewhere,
      decimal: options.decimal,
      areCounts: kind === "counts",
    };
    const settled = settleNumbers(sink, { ...context, place: (row) => place(row, name) });
    warnings.push(...settled.warnings);
    return withSymbols(settled.values, sink);
  });
  refuseRepeatedHeader(
    columns,
    targets.map(({ index }) => header[index]),
    place,
  );

  const names = wanted.map(({ name, as = name }) => as);
  const labelled = targets.flatMap(({ index }, k) =>
    sheet.valueLabels?.[index] ? [[names[k], sheet.valueLabels[index]] as const] : [],
  );
  const distinct = distinctWarnings(warnings);
  const rows = {
    data: Object.fromEntries(names.map((name, k) => [name, columns[k]])),
    warnings: distinct,
    place,
    valueLabels: new Map(labelled),
  };
  return totalLabel === undefined ? rows : dropTotalRow(rows, totalLabel);
}

/** Numbers as the library takes them: an array where some are structural zeros or traces. */
export function withSymbols(values: Float64Array, { symbol, symbolRows }: NumberSink): Column {
  if (!symbol || symbolRows.length === 0) return values;
  const cells: (number | string)[] = Array.from(values);
  for (const index of symbolRows) cells[index] = symbol;
  return cells;
}

function mixedColumn(name: string, levels: readonly string[]): Warning[] {
  const words = levels.filter((level) => !isNumberText(level));
  if (words.length === 0 || 2 * words.length > levels.length) return [];
  const message = `${quote(name)} holds numbers and also ${quote(words[0])}, so it was read as labels. If that stands for no value, name it in \`missing\`.`;
  return [{ code: "mixed-column", message }];
}

/** Files that were joined end to end repeat their header, which would pass for one more level. */
function refuseRepeatedHeader(columns: readonly Column[], names: readonly string[], place: Rows["place"]): void {
  if (columns.length < 2 || !columns.every(isFactor)) return;
  const codes = columns.map(({ levels }, k) => levels.indexOf(names[k]) + 1);
  if (codes.includes(0)) return;
  const [index] = positions(columns[0].codes.length, (i) => columns.every((column, k) => column.codes[i] === codes[k]));
  if (index !== undefined)
    throw new XstatError("invalid-data", "the header is repeated here. Remove this row.", place(index));
}

function dropTotalRow(rows: Rows, label: string): Rows {
  const last = rowCount(rows.data) - 1;
  const totalled = Object.entries(rows.data).filter(
    (entry): entry is [string, Float64Array] => entry[1] instanceof Float64Array && !Number.isNaN(entry[1][last]),
  );
  if (totalled.length === 0) return rows;
  for (const [name, values] of totalled) {
    const parts = values.subarray(0, last).filter((value) => !Number.isNaN(value));
    if (addsUp(values[last], sum(parts), parts.every(Number.isInteger))) continue;
    const reason = `the row is labelled ${quote(label)}, but the rows above it total ${Number(sum(parts).toPrecision(12))}, not ${values[last]}. Correct the total, remove the row, or rename it if it is data.`;
    throw new XstatError("invalid-data", reason, rows.place(last, name));
  }
  const warning = {
    code: "dropped-totals",
    message: `The last row, ${quote(label)}, totals the others and was left out.`,
  };
  return {
    ...keepRows(
      rows,
      positions(last, () => true),
    ).rows,
    warnings: [...rows.warnings, warning],
  };
}
