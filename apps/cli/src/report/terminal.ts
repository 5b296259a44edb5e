import type { Warning } from "@x/core";
import { printable } from "./format.js";
import { layOut } from "./layout.js";
import type { Document, Table } from "./report.js";

const MOST = { rows: 60, columns: 25 };
const WIDEST_CELL = 48;
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\uff01-\uff60]/u;

/** The columns that text takes on a terminal. */
function widthOf(text: string): number {
  return [...text].reduce(
    (width, character) =>
      width + (character < "\u0300" ? 1 : /\p{M}/u.test(character) ? 0 : WIDE.test(character) ? 2 : 1),
    0,
  );
}

/** Text as lines of at most `width` columns, with the indent. */
export function wrap(text: string, width: number, indent: string = ""): string[] {
  const lines = [""];
  // A relation such as "p = 0.03" stays on one line.
  for (const word of printable(text).split(/(?<! [=<]) (?![=<] )/)) {
    const last = lines.length - 1;
    if (lines[last] !== "" && widthOf(`${indent}${lines[last]} ${word}`) > width) lines.push(word);
    else lines[last] += lines[last] === "" ? word : ` ${word}`;
  }
  return lines.map((line) => indent + line);
}

/** The report for a person at a terminal: the answer, its warnings, then the tables. */
export function renderTerminal(
  { title, warnings, sections }: Document,
  screen: { isTTY?: boolean; columns?: number },
): string {
  const hasColour = screen.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  const style = (code: number) => (text: string) => (hasColour ? `\x1b[${code}m${text}\x1b[0m` : text);
  const [bold, dim, yellow] = [style(1), style(2), style(33)];
  const width = Math.max(40, screen.columns || 100);
  const prose = Math.min(width, 100);
  const warn = (all: readonly Warning[]): string[] =>
    all.flatMap(({ message }) => wrap(`Warning: ${message}`, prose).map(yellow));
  const table = (block: Table): string[] => {
    const { columns, notes } = layOut(block, MOST);
    const [names, ...others] = columns.map(({ name, cells, isNumeric }) => {
      const texts = [name, ...cells].map((text) =>
        [...text].length > WIDEST_CELL ? `${[...text].slice(0, WIDEST_CELL - 1).join("")}…` : text,
      );
      const size = Math.max(...texts.map(widthOf));
      const pad = (text: string): string => " ".repeat(size - widthOf(text));
      return { size, lines: texts.map((text) => (isNumeric ? pad(text) + text : text + pad(text))) };
    });
    // Columns that do not fit go on below, beside the row names again.
    const bands = [[names]];
    for (const column of others) {
      const band = bands[bands.length - 1];
      if (band.length > 1 && [...band, column].reduce((total, { size }) => total + size + 2, 0) > width)
        bands.push([names, column]);
      else band.push(column);
    }
    const hasHeader = columns.some(({ name }) => name !== "");
    const lines = bands.flatMap((band, b) => {
      const [header, ...body] = names.lines.map((_, i) =>
        band
          .map((column) => `  ${column.lines[i]}`)
          .join("")
          .trimEnd(),
      );
      return [...(b > 0 ? [""] : []), ...(hasHeader ? [dim(header)] : []), ...body];
    });
    return [bold(printable(block.heading)), ...lines, ...notes.flatMap((note) => wrap(note, prose, "  ").map(dim))];
  };

  const paragraphs = sections.flatMap(({ heading, answer, blocks, warnings: own }, s) => [
    [...(heading ? [bold(`── ${printable(heading)} ──`)] : []), ...wrap(answer, prose).map(bold)],
    warn(s === 0 ? [...warnings, ...own] : own),
    ...blocks.map((block) =>
      !block ? [] : typeof block === "string" ? wrap(block, prose) : block.rows.length > 0 ? table(block) : [],
    ),
  ]);
  return `${[...paragraphs, [dim(`Method: ${printable(title)}`)]]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n")}\n`;
}
