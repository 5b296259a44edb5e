import { type CellObject, CFB, read, SSF, type WorkBook } from "@e965/xlsx";
import { quote, suggest, XstatError } from "@x/core";
import { type Bytes, readWhole } from "../bytes.js";
import { LIMITS, tooLarge, unreadable } from "../limits.js";
import type { OpenRequest, Sheet } from "../sheet.js";
import { holdsNames } from "../text/delimiter.js";
import { type LooseCell, openRows } from "./as-text.js";

/** Opens the sheet that is named, or else the first that holds data. */
export async function open(bytes: Bytes, request: OpenRequest): Promise<Sheet> {
  const buffer = bytes.parts ? repack(bytes.parts) : await readWhole(bytes, "A workbook");
  let book: WorkBook;
  try {
    book = read(buffer, { dense: true, cellNF: true, cellText: false, cellHTML: false, sheetStubs: true });
  } catch (error) {
    throw unreadable(
      `the workbook is damaged or encrypted (${(error as Error).message}). Save it again, without a password.`,
    );
  }
  const rowsOf = (name: string): LooseCell[][] => {
    const data: (CellObject[] | undefined)[] = book.Sheets[name]["!data"] ?? [];
    const rows = Array.from(data, (cells = []) =>
      Array.from(cells, (cell) => cellValue(cell, book.Workbook?.WBProps?.date1904)),
    );
    const width = rows.reduce((widest, cells) => Math.max(widest, cells.findLastIndex((cell) => cell !== null) + 1), 0);
    if (rows.length * width > LIMITS.sheetCells) {
      const reason = `the sheet ${quote(name)} spans over ${LIMITS.sheetCells} cells. Clear any stray cell far from the data, or save it as CSV.`;
      throw tooLarge(reason);
    }
    return rows.map((cells) => Array.from({ length: width }, (_, k) => cells[k] ?? null));
  };
  const rows =
    request.sheet === undefined
      ? firstWithData(book, rowsOf, request.names)
      : rowsOf(findSheet(book.SheetNames, request.sheet));
  const batches = Array.from({ length: Math.ceil(rows.length / 10_000) }, (_, k) =>
    rows.slice(10_000 * k, 10_000 * (k + 1)),
  );
  return openRows(batches, request, false);
}

/** SheetJS can loop for ever on a damaged archive, so it gets a sound one with no compression. */
function repack(parts: ReadonlyMap<string, Buffer>): Buffer {
  const archive = CFB.utils.cfb_new();
  for (const [name, content] of parts) if (!name.endsWith("/")) CFB.utils.cfb_add(archive, name, content);
  return CFB.write(archive, { fileType: "zip", type: "buffer" });
}

function findSheet(names: readonly string[], wanted: string): string {
  const found =
    names.find((name) => name === wanted) ??
    names.find((name) => name.trim().toLowerCase() === wanted.toLowerCase()) ??
    names[Number(wanted) - 1];
  if (found === undefined)
    throw new XstatError("invalid-option", `there is no sheet ${quote(wanted)}. ${suggest(wanted, names)}`);
  return found;
}

/** A cover sheet has a few lines of text, and neither the columns asked for nor rows of several cells or of numbers. */
function firstWithData(
  book: WorkBook,
  rowsOf: (name: string) => LooseCell[][],
  names: readonly string[],
): LooseCell[][] {
  const visible = book.SheetNames.filter((_, k) => !book.Workbook?.Sheets?.[k]?.Hidden);
  const isData = (cells: LooseCell[]): boolean =>
    cells.filter((cell) => cell !== null).length > 1 || cells.some((cell) => typeof cell === "number");
  const tests = [
    (rows: LooseCell[][]) =>
      names.length > 0 &&
      rows.slice(0, 200).some((cells) =>
        holdsNames(
          cells.map((cell) => String(cell).trim()),
          names,
        ),
      ),
    (rows: LooseCell[][]) =>
      rows.filter(isData).length > 1 && rows.some((cells) => cells.some((cell) => typeof cell === "number")),
    (rows: LooseCell[][]) => rows.some((cells) => cells.length > 0),
  ];
  for (const test of tests) {
    for (const name of visible) {
      const rows = rowsOf(name);
      if (test(rows)) return rows;
    }
  }
  return [];
}

const ERRORS: Readonly<Record<number, string>> = {
  0: "#NULL!",
  7: "#DIV/0!",
  15: "#VALUE!",
  23: "#REF!",
  29: "#NAME?",
  36: "#NUM!",
  42: "#N/A",
};

function cellValue(cell: CellObject | undefined, date1904: boolean | undefined): LooseCell {
  // A formula that was never calculated is shown, so that it is refused and not taken for an empty cell.
  if (cell?.v === undefined || cell.t === "z") return cell?.f ? `=${cell.f}` : null;
  if (cell.t === "e") return ERRORS[Number(cell.v)] ?? "#ERROR!";
  if (typeof cell.v === "boolean") return cell.v ? "TRUE" : "FALSE";
  if (typeof cell.v !== "number") return cell.v === "" ? null : String(cell.v);
  const format = String(cell.z ?? "");
  if (SSF.is_date(format))
    return SSF.format(Number.isInteger(cell.v) ? "yyyy-mm-dd" : "yyyy-mm-dd hh:mm:ss", cell.v, { date1904 });
  return /%/.test(format.replace(/"[^"]*"|\\./g, "")) ? `${Number((100 * cell.v).toPrecision(15))}%` : cell.v;
}
