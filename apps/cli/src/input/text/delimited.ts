import type { Warning } from "@x/core";
import type { Bytes } from "../bytes.js";
import { LIMITS, tooLarge } from "../limits.js";
import type { OpenRequest, Sheet, TextRow } from "../sheet.js";
import { findDelimiter, HEAD_ROWS, isBlank } from "./delimiter.js";
import { Filler } from "./filler.js";
import { splitFooter, summaryRows, totalLabel } from "./footer.js";
import { findLayout, skippedText } from "./layout.js";
import { Splitter } from "./splitter.js";
import { streamRows } from "./stream.js";

/** The number of rows is a guess, from a size that an archive may only claim. */
const MOST_RESERVED_ROWS = 50_000_000;

const PAIRS: Warning = {
  code: "assumed-decimal",
  message: "The commas were taken for decimal marks in one column. If they part two columns, put a header above them.",
};

/** Opens delimited text. If `isTidy`, a program wrote it: the header is the first row, and there are no notes. */
export function openDelimited(text: Bytes, request: OpenRequest, isTidy: boolean = false): Sheet {
  const delimiter = findDelimiter(text, request);
  const head = new Splitter(delimiter).rest(text.head, text.isWhole, HEAD_ROWS);
  if (head.length === 0 && !text.isWhole) {
    throw tooLarge(
      "its first line is over 256 kB long, or opens a quotation mark that it never closes. Put a header first, then one observation a row.",
    );
  }
  const layout = isTidy
    ? { header: head[0].cells, headerRow: 1, skipped: [] }
    : findLayout(head, request.names, delimiter);
  const { header, headerRow } = layout;
  const withoutNotes = (rows: readonly TextRow[]): { body: readonly TextRow[]; notes: readonly TextRow[] } =>
    isTidy ? { body: rows, notes: [] } : splitFooter(rows, header);
  const remarks = (notes: readonly TextRow[]): Warning[] => [
    ...skippedText(layout.skipped, "above"),
    ...skippedText(notes, "below"),
  ];
  const below = (rows: readonly TextRow[]): TextRow[] => rows.filter(({ row }) => row > headerRow);
  const couldBePairs =
    !request.decimal && head.every(({ cells }) => cells.length === 1 && /^(-?\d+,\d+)?$/.test(cells[0]));

  return {
    header,
    delimiter,
    sample: withoutNotes(below(head))
      .body.filter((row) => !isBlank(row))
      .map(({ cells }) => cells),
    async fill(targets) {
      const splitter = new Splitter(delimiter);
      const filler = new Filler(splitter, targets, layout, delimiter, isTidy);
      if (text.size && !text.isWhole) {
        const rows = Math.min(MOST_RESERVED_ROWS, Math.ceil((1.3 * text.size) / meanLineBytes(text.head)));
        for (const { sink } of targets) sink.reserve(rows);
      }
      const tail = await streamRows(text, splitter, filler);
      const { body, notes } = withoutNotes(below(tail));
      for (const row of body) filler.addText(row);
      const { warnings, fileRow } = filler.finish(tail.filter(({ row }) => row > (body.at(-1)?.row ?? headerRow)));
      return {
        warnings: [
          ...remarks(notes),
          ...warnings,
          ...(isTidy ? [] : summaryRows(body)),
          ...(couldBePairs ? [PAIRS] : []),
        ],
        fileRow,
        totalLabel: isTidy ? undefined : totalLabel(body),
      };
    },
    async allRows() {
      const splitter = new Splitter(delimiter);
      const rows: TextRow[] = [];
      const tail = await streamRows(text, splitter, {
        addSplit(bytes) {
          if (rows.push(splitter.text(bytes)) * header.length <= LIMITS.gridCells) return;
          throw tooLarge(
            `a grid may have at most ${LIMITS.gridCells} cells. If the rows are records or frequencies, name their columns in \`vars\`.`,
          );
        },
      });
      const { body, notes } = withoutNotes(below(rows.concat(tail)));
      return {
        rows: [{ row: headerRow, cells: header }, ...body.filter((row) => !isBlank(row))],
        warnings: remarks(notes),
      };
    },
  };
}

/** From the last lines of the head, which are more like the rest of the file than its first. */
function meanLineBytes(head: Buffer): number {
  let [lines, at] = [0, head.length];
  for (; lines < HEAD_ROWS && at > 0; lines++) at = head.lastIndexOf(10, at - 1);
  return (head.length - at) / lines;
}
