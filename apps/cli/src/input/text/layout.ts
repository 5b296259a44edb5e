// Where the header lies among the titles of a file.
import { quoteList, type Warning } from "@x/core";
import { hasLetters, isNumberText, isWord, looksNumeric } from "../columns/spelling.js";
import { unreadable } from "../limits.js";
import type { TextRow } from "../sheet.js";
import { holdsNames, isBlank, mostCommon } from "./delimiter.js";

/** The header, and the number of the last row before the data. */
export interface Layout {
  readonly header: readonly string[];
  readonly headerRow: number;
  readonly skipped: readonly TextRow[];
}

/** How a note starts. */
export const NOTE = /^([#*†©]|(data )?(sources?|notes?|footnotes?|quelle|fuente|fonte|bron)\b\s*[:.])/i;

export function filled({ cells }: TextRow): string[] {
  return cells.filter((cell) => cell !== "");
}

function extent({ cells }: TextRow): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}

/** Finds the header among the first rows: the row with the names asked for, or else the first that is no title. */
export function findLayout(head: readonly TextRow[], names: readonly string[], delimiter: string): Layout {
  const rows = head.filter((row) => !isBlank(row) && !(row.row === 1 && /^sep=.?$/i.test(row.cells[0])));
  if (rows.length === 0) throw unreadable("it is empty. Check that the data were saved.");
  const holders = names.length > 0 ? rows.filter((row) => holdsNames(row.cells, names)) : [];
  const named = holders.find((row) => filled(row).length > 1) ?? holders[0];
  const at = named ? rows.indexOf(named) : isNarrow(rows) ? narrowHeader(rows) : wideHeader(rows);
  if (at < 0) {
    const header = rows[0].cells.map((cell) => (cell === "" ? "" : "value"));
    return { header, headerRow: rows[0].row - 1, skipped: [] };
  }
  const { cells, row } = rows[at];
  const header = cells.map((cell, k) =>
    k === 0 && !holdsNames([cell], names) ? cell.replace(/^# +(?=\S)/, "") : cell,
  );
  return {
    header: lacksCorner(rows[at], rows.slice(at + 1), delimiter) ? ["", ...header] : header,
    headerRow: row,
    skipped: rows.slice(0, at),
  };
}

/** Whether the data are one column. A title or note may still hold a delimiter. */
function isNarrow(rows: readonly TextRow[]): boolean {
  const wide = rows.filter((row) => filled(row).length > 1);
  if (wide.length < Math.min(2, rows.length / 2)) return true;
  const lastLength = rows[rows.length - 1].cells.length;
  return rows.length > 20 && wide.every((row) => rows.indexOf(row) < 5 && row.cells.length !== lastLength);
}

/** In one column, the header is the first word that is not a title. A column of bare numbers has none: −1. */
function narrowHeader(rows: readonly TextRow[]): number {
  const texts = rows.map((row) => filled(row).join(" "));
  const isName = (text: string | undefined): boolean =>
    text !== undefined && isWord(text) && (hasLetters(text[0]) || hasLetters(text, 2));
  if (!isName(texts[0])) return -1;
  const isNumeric = looksNumeric(texts);
  const isTitle = (k: number): boolean =>
    NOTE.test(texts[k]) || rows[k + 1].row > rows[k].row + 1 || (isNumeric && texts[k].includes(" "));
  const gaps = rows.filter((row, k) => k > 0 && row.row > rows[k - 1].row + 1).length;
  let at = 0;
  while (isName(texts[at + 1]) && isTitle(at) && (isNumeric || gaps < rows.length / 2)) at++;
  return at;
}

function wideHeader(rows: readonly TextRow[]): number {
  const width = mostCommon(rows.filter((row) => filled(row).length > 1).map(extent));
  const isWide = (row: TextRow): boolean =>
    extent(row) >= width - 1 &&
    !(NOTE.test(row.cells[0]) && extent(row) !== width) &&
    (filled(row).length > 1 || (width === 2 && row.cells[0] === "" && extent(row) === 2));
  let at = Math.max(0, rows.findIndex(isWide));
  // A title with a delimiter in it can pass for a header, but then a fuller header follows.
  for (let next = at + 1; next < rows.length - 1 && next < at + 20; next++) {
    if (!isWide(rows[next])) continue;
    const body = rows.slice(next + 1);
    const numeric = rows[next].cells.flatMap((_, k) =>
      looksNumeric(body.map(({ cells }) => cells[k] ?? "")) ? [k] : [],
    );
    const isHeader =
      numeric.some((k) => isWord(rows[next].cells[k])) && !numeric.some((k) => isNumberText(rows[next].cells[k]));
    const isApart = rows[next].row > rows[at].row + 1 || NOTE.test(rows[at].cells[0]);
    const isFuller =
      filled(rows[at]).length < filled(rows[next]).length &&
      numeric.filter((k) => isWord(rows[next].cells[k])).length === numeric.length &&
      (numeric.length > 1 || filled(rows[at]).some((cell) => cell.includes(" ")));
    if (!isHeader || !(isApart || isFuller)) break;
    at = next;
  }
  return at;
}

/** R's `write.table` puts no name over the row names. Those are distinct. */
function lacksCorner(header: TextRow, below: readonly TextRow[], delimiter: string): boolean {
  const body = below.filter((row) => filled(row).length > 1);
  const longer = body.filter((row) => row.cells.length === header.cells.length + 1);
  if (2 * longer.length <= body.length || !longer.some((row) => extent(row) === row.cells.length)) return false;
  if (
    body.some(
      (row) =>
        row.cells.length === header.cells.length && !NOTE.test(row.cells[0]) && row.row < longer[longer.length - 1].row,
    )
  )
    return false;
  return (
    new Set(longer.map(({ cells }) => cells[0])).size === longer.length &&
    header.cells[0] !== "" &&
    !couldBeDecimalCommas(longer, delimiter)
  );
}

export function skippedText(rows: readonly TextRow[], where: "above" | "below"): Warning[] {
  const message = `Text ${where} the table was skipped: ${quoteList(
    rows.map((row) => filled(row).join(" ")),
    3,
  )}.`;
  return rows.length > 0 ? [{ code: "skipped-text", message }] : [];
}

/** Unquoted decimal commas make rows one cell too long as well: a whole number, then digits of one length or with a leading 0. */
function couldBeDecimalCommas(rows: readonly TextRow[], delimiter: string): boolean {
  if (delimiter !== ",") return false;
  return rows[0].cells.some((_, k) => {
    const isSplit = k > 0 && rows.every(({ cells }) => /^-?\d+$/.test(cells[k - 1]) && /^\d+$/.test(cells[k]));
    return isSplit && (rows.length > 12 || rows.some(({ cells }) => /^0\d/.test(cells[k])));
  });
}
