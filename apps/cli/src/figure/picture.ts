import { type PlotOptions, plot } from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { escapeMarkup, printable } from "../report/format.js";
import type { Document, Section } from "../report/report.js";
import * as kit from "./kit.js";
import { COLORS, fitText, type Key, type Panel, textWidth, WIDTH } from "./panel.js";

const FONT = "DejaVu Sans, Verdana, sans-serif";
const MOST_GROUPS = 12;
const MARGIN = 10;
const FRAME = { height: 300, marginLeft: 68, marginBottom: 44, marginTop: 14, marginRight: 20 };
/** A drawing of more characters than this is not put into a page twice. */
const MOST_REPEATED = 300_000;

interface Drawing {
  readonly markup: string;
  readonly width: number;
  readonly height: number;
}

export function panelsOf({ figure }: Section): Panel[] {
  return figure(kit).filter((panel): panel is Panel => Boolean(panel));
}

/** linkedom leaves ampersands in attributes as they are, and a user's text may hold anything. */
function serialise(node: Node): string {
  if (node.nodeType === 3) return escapeMarkup(node.textContent ?? "");
  const element = node as Element;
  const tag = element.localName === "clippath" ? "clipPath" : element.localName.replace("gradient", "Gradient");
  if (tag === "style") return "";
  const attributes = Array.from(element.attributes, ({ name, value }) => ` ${name}="${escapeMarkup(value)}"`).join("");
  return `<${tag}${attributes}>${Array.from(element.childNodes, serialise).join("")}</${tag}>`;
}

function drawKey(keys: readonly Key[], width: number, top: number): { markup: string; bottom: number } {
  let [x, y] = [12, top];
  const entries = keys.map(({ label, color, symbol }) => {
    const text = fitText(printable(label), width - 50);
    if (x > 12 && x + 24 + textWidth(text) > width) [x, y] = [12, y + 18];
    const paint = escapeMarkup(color);
    const mark =
      symbol === "dot"
        ? `<circle cx="${x + 9}" cy="${y + 8}" r="4" fill="${paint}"/>`
        : symbol
          ? `<path d="M${x} ${y + 8}h18" stroke="${paint}" stroke-width="2"${symbol === "dashed" ? ' stroke-dasharray="4 3"' : ""}/>`
          : `<rect x="${x + 6}" y="${y + 2}" width="12" height="12" fill="${paint}"/>`;
    const entry = `${mark}<text x="${x + 23}" y="${y + 12}">${escapeMarkup(text)}</text>`;
    x += 34 + textWidth(text);
    return entry;
  });
  return { markup: entries.join(""), bottom: keys.length > 0 ? y + 20 : top };
}

/** Text in up to `most` lines of a width, the last cut short if need be. */
function toLines(text: string, width: number, most: number): string[] {
  const lines = [""];
  for (const word of printable(text).split(" ")) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (lines.length < most && lines[0] !== "" && textWidth(longer) > width) lines.push(word);
    else lines[lines.length - 1] = longer;
  }
  return lines.map((line) => fitText(line, width));
}

function drawLines(lines: readonly string[], top: number, style: string = ""): { markup: string; bottom: number } {
  const texts = lines.map((line, k) => `<text x="12" y="${top + 12 + 18 * k}"${style}>${escapeMarkup(line)}</text>`);
  return { markup: texts.join(""), bottom: top + 18 * lines.length };
}

function drawPlot(options: PlotOptions): Element {
  const axis = { labelAnchor: "center", labelArrow: "none" } as const;
  const scales = { x: { ...axis, ...options.x }, y: { ...axis, ...options.y } };
  const chart = plot({ ...options, ...scales, document: parseHTML("<html></html>").document });
  return chart.localName === "svg"
    ? chart
    : (Array.from(chart.children).findLast(({ localName }) => localName === "svg") as Element);
}

function draw(
  { title, plot: options, key = [], notes = [], isHalf }: Panel,
  width: number = isHalf ? WIDTH / 2 : WIDTH,
): Drawing {
  let svg = drawPlot({ ...FRAME, width, ...options });
  // The label of the y axis needs room beside its longest tick.
  const ticks = Array.from(svg.querySelectorAll('[aria-label="y-axis tick label"] text'));
  const marginLeft = Math.min(width / 2, 34 + Math.max(0, ...ticks.map((tick) => textWidth(tick.textContent ?? ""))));
  if (options.marginLeft === undefined && marginLeft > FRAME.marginLeft + 1)
    svg = drawPlot({ ...FRAME, width, ...options, marginLeft });
  // The title's type is a quarter wider than that of the labels.
  const heading = drawLines(toLines(title, (width - 20) / 1.25, 3), 8, ' font-size="14" font-weight="bold"');
  const legend = drawKey(key, width, heading.bottom + 4);
  const remarks = drawLines(
    notes.flatMap((note) => toLines(note, width - 20, 4)),
    legend.bottom,
  );
  const body = Array.from(svg.childNodes, serialise).join("");
  const markup = `${heading.markup}${legend.markup}${remarks.markup}<g transform="translate(0 ${remarks.bottom})" text-anchor="middle">${body}</g>`;
  return { markup, width, height: remarks.bottom + Number(svg.getAttribute("height")) + 8 };
}

function wrapSvg({ markup, width, height }: Drawing, label: string): string {
  const [wide, high] = [width + MARGIN, Math.ceil(height)];
  const size = `width="${wide}" height="${high}" viewBox="0 0 ${wide} ${high}"`;
  const look = `font-family="${FONT}" font-size="12" fill="currentColor" color="${COLORS.ink}"`;
  const body = markup.replaceAll("var(--plot-background)", "#fff");
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="${escapeMarkup(label)}" ${size} ${look}><rect width="100%" height="100%" fill="#fff"/><g transform="translate(${MARGIN})">${body}</g></svg>`;
}

/** The least width that leaves room for the labels along a panel's foot, and for any text among its marks. */
function leastWidth({ plot: options, atWidth }: Panel, hasText: boolean): number {
  const { x = {}, fx, width, marginLeft, marginRight } = { ...FRAME, ...options };
  if (fx || width || (x.type === "identity" && !atWidth)) return WIDTH;
  const ticks = Array.isArray(x.ticks) ? x.ticks : x.type === "band" || x.type === "point" ? [...(x.domain ?? [])] : [];
  const labels = ticks.map((tick, k) => String(typeof x.tickFormat === "function" ? x.tickFormat(tick, k) : tick));
  const step = x.tickRotate ? 18 : labels.reduce((most, label) => Math.max(most, textWidth(label) + 8), 0);
  return Math.max(hasText ? (2 * WIDTH) / 3 : WIDTH / 2, marginLeft + marginRight + Math.max(200, step * ticks.length));
}

/** A panel for a page. Shrunk to fit a phone its labels would be too small, so it is also drawn narrower where it can be. */
export function renderPanel(panel: Panel): { svg: string; narrow?: string } {
  const wide = draw(panel);
  const width = leastWidth(panel, wide.markup.includes('aria-label="text"'));
  const isRedrawn = width < 0.9 * wide.width && wide.markup.length < MOST_REPEATED;
  return {
    svg: wrapSvg(wide, panel.title),
    narrow: isRedrawn ? wrapSvg(draw(panel.atWidth?.(width) ?? panel, width), panel.title) : undefined,
  };
}

/** All panels of a document as one picture, stacked, with two narrow ones sharing a row. */
export async function renderPicture(
  { title, sections }: Document,
  format: "svg" | "png",
): Promise<string | Uint8Array> {
  const drawings = sections.slice(0, MOST_GROUPS).flatMap((section) =>
    panelsOf(section)
      .filter(({ isExtra }) => !isExtra)
      .map((panel) => draw({ ...panel, title: section.heading ? `${section.heading}: ${panel.title}` : panel.title })),
  );
  if (sections.length > MOST_GROUPS) {
    const markup = `<text x="12" y="16">The first ${MOST_GROUPS} of ${sections.length} groups. The HTML report shows all.</text>`;
    drawings.push({ markup, width: WIDTH, height: 28 });
  }
  let [x, top, bottom] = [0, 0, 0];
  const placed = drawings.map(({ markup, width, height }) => {
    if (x + width > WIDTH) [x, top] = [0, bottom];
    const group = `<g transform="translate(${x} ${top})">${markup}</g>`;
    [x, bottom] = [x + width, Math.max(bottom, top + height)];
    return group;
  });
  const svg = wrapSvg({ markup: placed.join("\n"), width: WIDTH, height: Math.max(20, bottom) }, title);
  if (format === "svg") return `${svg}\n`;
  const { Resvg } = await import("@resvg/resvg-js");
  const fontFiles = ["DejaVuSans", "DejaVuSans-Bold"].map((name) =>
    require.resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`),
  );
  // The machine's fonts are slow to load, and needed only for scripts that the shipped one lacks.
  const font = {
    fontFiles,
    defaultFontFamily: "DejaVu Sans",
    loadSystemFonts: /[\u0700-\u1cff\u2e80-\uffff]/.test(svg),
  };
  // resvg aborts on a clipped group that lies wholly off the picture, so each gets an invisible speck that does not.
  const anchored = svg.replace(
    /<g [^>]*clip-path="[^>]*>/g,
    '$&<path d="M99 40h1v1z" stroke="none" fill="#fff" fill-opacity="0.001"/>',
  );
  return new Resvg(anchored, { font, fitTo: { mode: "zoom", value: 2.5 }, logLevel: "off" }).render().asPng();
}
