import type { Warning } from "@x/core";
import type { Panel } from "../figure/panel.js";
import { panelsOf, renderPanel } from "../figure/picture.js";
import { escapeMarkup } from "./format.js";
import { layOut } from "./layout.js";
import type { Document, Section, Table } from "./report.js";

const MOST = { rows: 1000, columns: 60 };
/** Text of more characters than this may wrap in its cell. */
const LONG_CELL = 20;
/** About how many characters of a table fit across a printed page. */
const PRINTED_WIDTH = 88;

const STYLE = `
body { font: 1rem/1.5 system-ui, "DejaVu Sans", sans-serif; color: #1b1f24; background: #fff; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.5rem; line-height: 1.25 }
h2 { font-size: 1.25rem; margin-top: 2.5rem; border-bottom: 1px solid #d0d4da }
h3 { font-size: 1rem; margin: 1.75rem 0 0.25rem }
.answer { font-size: 1.125rem }
.warning { background: #fff6e0; border-left: 4px solid #e69f00; padding: 0.5rem 0.75rem }
.note, footer { color: #57606a; font-size: 0.875rem }
.scroll { overflow-x: auto; background: linear-gradient(to left, #fff 50%, #fff0) right / 2rem 100% no-repeat local, linear-gradient(to left, #0003, #0000) right / 0.75rem 100% no-repeat scroll }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; border-bottom: 1px solid #57606a }
th, td { padding: 0.2rem 0.6rem; text-align: left }
td.long { min-width: 9em }
td:not(.long), .word { white-space: nowrap }
thead th { border-bottom: 1px solid #57606a; font-weight: 600; vertical-align: bottom }
tbody tr:nth-child(even) { background: #1b1f240b }
.number { text-align: right }
figure { margin: 1rem 0 }
figure.half { display: inline-block; max-width: 100%; vertical-align: top }
figure > svg { display: block; max-width: 100%; height: auto }
figure.twice > svg + svg { display: none }
footer { margin-top: 3rem; border-top: 1px solid #d0d4da }
pre { white-space: pre-wrap }
@media screen and (max-width: 560px) {
  body { margin: 1rem auto; padding: 0 0.75rem }
  h1 { font-size: 1.25rem }
  .answer { font-size: 1rem }
  table { font-size: 0.8125rem }
  th, td { padding: 0.2rem 0.3rem }
  figure.twice > svg { display: none }
  figure.twice > svg + svg { display: block }
}
@media print {
  html { font-size: 10pt }
  body { max-width: none; margin: 0; padding: 0 }
  h2, h3 { break-after: avoid }
  figure, tr, .warning { break-inside: avoid }
  figure.half { width: 50% }
  .scroll { overflow: visible; background: none }
  th, td { padding: 0.1rem 0.4rem }
  table { zoom: var(--print-zoom) }
}`;

/** Text in which a flag, a date, a number or "p-value" does not break at its hyphen. */
function prose(text: string): string {
  return escapeMarkup(text).replace(
    /--[a-z-]{1,30}|\bp-value|\b[\d.]{1,9}e?(-\d{1,3}){1,2}\b/g,
    '<span class="word">$&</span>',
  );
}

function table(block: Table): string {
  const { columns, notes } = layOut(block, MOST);
  const row = (tag: string, textOf: (column: (typeof columns)[number]) => string): string => {
    const cells = columns.map((column) => {
      const text = textOf(column);
      const look = [column.isNumeric && "number", text.length > LONG_CELL && "long"].filter(Boolean).join(" ");
      return `<${tag}${look && ` class="${look}"`}>${tag === "th" ? prose(text) : escapeMarkup(text)}</${tag}>`;
    });
    return `<tr>${cells.join("")}</tr>`;
  };
  // Paper does not scroll, so a wide table is shrunk to fit. Headings and long cells wrap.
  const widths = columns.map(({ name, cells }) =>
    Math.max(...[...name.split(" "), ...cells].map(({ length }) => Math.min(length, LONG_CELL))),
  );
  const zoom = PRINTED_WIDTH / widths.reduce((total, width) => total + width + 2, 0);
  const style = zoom < 1 ? ` style="--print-zoom: ${zoom.toFixed(2)}"` : "";
  const head = columns.some(({ name }) => name !== "") ? `<thead>${row("th", ({ name }) => name)}</thead>` : "";
  const body = columns[0].cells.map((_, i) => row("td", ({ cells }) => cells[i])).join("\n");
  const after = notes.map((note) => `<p class="note">${prose(note)}</p>`).join("");
  return `<h3>${escapeMarkup(block.heading)}</h3>\n<div class="scroll"><table${style}>${head}<tbody>\n${body}</tbody></table></div>${after}`;
}

function figure(panel: Panel): string {
  const { svg, narrow = "" } = renderPanel(panel);
  return `<figure class="${panel.isHalf ? "half" : narrow ? "twice" : "wide"}">${svg}${narrow}</figure>`;
}

function warn(warnings: readonly Warning[]): string[] {
  return warnings.map(({ message }) => `<p class="warning">${prose(message)}</p>`);
}

function section(one: Section, general: readonly Warning[]): string[] {
  return [
    one.heading ? `<h2>${escapeMarkup(one.heading)}</h2>` : "",
    `<p class="answer">${prose(one.answer)}</p>`,
    ...warn([...general, ...one.warnings]),
    panelsOf(one).map(figure).join(""),
    ...one.blocks.map((block) =>
      !block ? "" : typeof block === "string" ? `<p>${prose(block)}</p>` : block.rows.length > 0 ? table(block) : "",
    ),
  ];
}

function shellWord(word: string): string {
  return /^[\w.,:=/@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** One page with the numbers, the pictures and the command that made them. It loads nothing and runs no script. */
export function renderHtml(
  { title, warnings, sections }: Document,
  made: { words: readonly string[]; version: string },
): string {
  const lines = [
    '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escapeMarkup(title)}</title>\n<style>${STYLE}\n</style>\n</head>\n<body>\n<h1>${escapeMarkup(title)}</h1>`,
    ...sections.flatMap((one, s) => section(one, s === 0 ? warnings : [])),
    `<footer><p>Made by xstat ${escapeMarkup(made.version)} with:</p><pre>${prose(["xstat", ...made.words].map(shellWord).join(" "))}</pre></footer>`,
    "</body>\n</html>\n",
  ];
  return lines.filter(Boolean).join("\n");
}
