import { formatNumber, formatPValue, printable } from "./format.js";
import type { Cell, Table } from "./report.js";

/** A table as text, cut to the size that a medium can show. */
interface LaidOut {
  readonly columns: readonly {
    readonly name: string;
    readonly isNumeric: boolean;
    readonly cells: readonly string[];
  }[];
  readonly notes: readonly string[];
}

const isInfinite = (cell: Cell): cell is "Infinity" | "-Infinity" => cell === "Infinity" || cell === "-Infinity";

export function layOut({ columns, rows, decimals, note }: Table, most: { rows: number; columns: number }): LaidOut {
  const shown = rows.slice(0, most.rows);
  const isAbsent = (cell: Cell): boolean =>
    cell === undefined || (typeof cell === "object" && cell !== null && cell.pValue === undefined);
  const present = columns.flatMap((name, k) =>
    shown.length > 0 && shown.every((row) => isAbsent(row[k])) ? [] : [{ name, k }],
  );
  const laidOut = present.slice(0, most.columns).map(({ name, k }) => {
    const cells = shown.map((row) => row[k]);
    const isNumeric =
      cells.some((cell) => cell !== undefined && typeof cell !== "string") || (k > 0 && cells.some(isInfinite));
    const format = numberFormat(
      cells.filter((cell) => typeof cell === "number"),
      decimals,
    );
    const text = (cell: Cell): string => {
      if (isAbsent(cell)) return "";
      if (typeof cell === "object" && cell !== null) return formatPValue(cell.pValue);
      if (typeof cell === "string" && !(isNumeric && isInfinite(cell))) return printable(cell);
      return typeof cell === "number" ? format(cell) : formatNumber(cell as "Infinity" | null);
    };
    return { name: printable(name), isNumeric, cells: cells.map(text) };
  });
  const cut = [
    [rows.length - shown.length, "rows"],
    [present.length - laidOut.length, "columns"],
  ].filter(([count]) => count !== 0);
  const omission =
    cut.length > 0
      ? [`${cut.map(([count, noun]) => `${count} more ${noun}`).join(" and ")} are not shown; --json has all.`]
      : [];
  return { columns: laidOut, notes: [...omission, ...(note ? [printable(note)] : [])] };
}

/** One number of decimals for a column: enough for four digits of its typical value, and for its values to differ. */
function numberFormat(values: readonly number[], fixed: number | undefined): (value: number) => string {
  const sizes = values
    .map(Math.abs)
    .filter((size) => size > 0 && size < Infinity)
    .sort((a, b) => a - b);
  if (fixed === undefined && sizes.every(Number.isInteger)) return formatNumber;
  const typical = sizes[sizes.length >> 1] ?? 1;
  const finite = values.filter(Number.isFinite);
  const spread = Math.max(...finite) - Math.min(...finite);
  const scale = spread > 1e-12 * typical ? Math.min(typical, 100 * spread) : typical;
  const decimals = fixed ?? Math.max(typical < 1e6 ? 1 : 0, 3 - Math.floor(Math.log10(scale)));
  return (value) => {
    const size = Math.abs(value);
    // Beside much larger values, a small one keeps its own digits.
    const isLost = fixed === undefined && size > 0 && size < 10 ** ((decimals > 2 ? 1 : 2) - decimals);
    if (size >= 1e15 || (fixed === undefined && (decimals > 7 || isLost))) return formatNumber(value, isLost ? 3 : 4);
    return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
  };
}
