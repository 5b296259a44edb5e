import { quote, type Warning } from "@x/core";
import { hasLetters, isNumberText, isTotalLabel, isWord, looksNumeric } from "../columns/spelling.js";
import type { TextRow } from "../sheet.js";
import { isBlank } from "./delimiter.js";
import { filled, NOTE } from "./layout.js";

/** Splits the last rows of a file into data and the notes below them. */
export function splitFooter(
  rows: readonly TextRow[],
  header: readonly string[],
): { body: TextRow[]; notes: TextRow[] } {
  const width = header.filter((name) => name !== "").length;
  const first = header.findIndex((name) => name !== "");
  const firstIsNumeric = looksNumeric(rows.map(({ cells }) => cells[first] ?? ""));
  const isDoubleSpaced = rows.filter(isBlank).length > rows.length / 3 && rows.length > 12;
  const uses = new Map<string | undefined, number>();
  for (const { cells } of rows) {
    const text = cells.find((cell) => cell !== "");
    uses.set(text, (uses.get(text) ?? 0) + 1);
  }
  const couldBeNote = (row: TextRow): boolean => {
    const cells = filled(row);
    // What recurs is a level.
    if (uses.get(cells[0]) !== 1 && hasLetters(cells[0] ?? "")) return false;
    // A lone star beside numbers is a level, as in the marginal rows of a published table.
    if (cells[0] === "*" && cells.some(isNumberText)) return false;
    return (
      isBlank(row) ||
      NOTE.test(cells[0]) ||
      (isWord(cells[0]) &&
        (cells.length === 1 || (cells[0].includes(" ") && cells.length < width && !cells.some(isNumberText))))
    );
  };
  const isNote = (row: TextRow, k: number): boolean => {
    const [text] = filled(row);
    const isSetApart = k > 0 && isBlank(rows[k - 1]) && !isDoubleSpaced;
    const isSentence = text.split(" ").length > 2 && (width > 1 || firstIsNumeric);
    if (NOTE.test(text))
      return hasLetters(text[0]) || filled(row).length < width || (width === 1 && firstIsNumeric && !/^#\w/.test(text));
    return (
      isSentence ||
      (isSetApart && (width > 1 || firstIsNumeric || text.includes(" ")) && isWord(text) && hasLetters(text, 3))
    );
  };
  const start = rows.findLastIndex((row) => !couldBeNote(row)) + 1;
  const cut = rows.findIndex((row, k) => k >= start && !isBlank(row) && isNote(row, k));
  const data = cut < 0 ? rows : rows.slice(0, cut);
  return {
    body: data.slice(0, data.findLastIndex((row) => !isBlank(row)) + 1),
    notes: cut < 0 ? [] : rows.slice(cut).filter((row) => !isBlank(row)),
  };
}

/** The label of a last row that claims to total the others. */
export function totalLabel(body: readonly TextRow[]): string | undefined {
  const [label, ...rest] = body.length > 2 ? filled(body[body.length - 1]) : [""];
  const isAlone = !body.slice(0, -1).some((row) => filled(row)[0] === label);
  return isTotalLabel(label) && isAlone && rest.every((cell) => !isWord(cell) || isTotalLabel(cell))
    ? label
    : undefined;
}

const SUMMARY = /^(mean|average|avg|median|sd|std\.? ?dev\.?|min(imum)?|max(imum)?):?$/i;

/** A spreadsheet's row of means cannot be told from data for certain, so it is kept and pointed out. */
export function summaryRows(body: readonly TextRow[]): Warning[] {
  const labels = body.map((row) => filled(row)[0] ?? "");
  const odd = body.slice(-6).find((row) => {
    const [label = "", ...rest] = filled(row);
    return (
      SUMMARY.test(label) &&
      rest.length > 0 &&
      rest.every(isNumberText) &&
      labels.indexOf(label) === labels.lastIndexOf(label)
    );
  });
  if (!odd) return [];
  const message = `Row ${odd.row}, ${quote(filled(odd)[0])}, was used as data. If it summarises the others, remove it.`;
  return [{ code: "possible-totals", message }];
}
