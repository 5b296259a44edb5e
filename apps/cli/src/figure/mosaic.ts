import * as Plot from "@observablehq/plot";
import { cellLabel, type Variable } from "@x/core";
import { formatNumber } from "../report/format.js";
import { COLORS, categoryAxis, categoryRows, fitText, type Key, type Panel, textWidth, WIDTH } from "./panel.js";

/** A table's cells, flat with the last variable fastest. A count is NaN in a structural zero, and a residual `null` where there is none. */
export interface ShadedTable {
  readonly title: string;
  readonly variables: readonly Variable[];
  readonly counts: ArrayLike<number>;
  readonly residuals: ArrayLike<number | null>;
  /** Further lines of the key, such as the model and its test. */
  readonly notes?: readonly string[];
}

/** The steps of Friendly (1994): a residual beyond 2 is notable, and one beyond 4 striking. */
const SHADES: readonly Key[] = [
  { label: "below −4", color: "#c4511a" },
  { label: "−4 to −2", color: "#f2b591" },
  { label: "−2 to 2", color: COLORS.light },
  { label: "2 to 4", color: "#9cc7e2" },
  { label: "above 4", color: "#1668a3" },
];

function shade(residual: number | null): string {
  return residual === null ? "#ffffff" : SHADES[[-4, -2, 2, 4].filter((step) => residual > step).length].color;
}

const MOST_TILES = 2500;
const HEIGHT = 470;

interface Box {
  readonly x1: number;
  readonly x2: number;
  readonly y1: number;
  readonly y2: number;
}

/**
 * A mosaic: each cell is a tile with an area in proportion to its count. The first variable splits the height, the
 * second the width, and so on in turn; the first four are labelled at the left, top, right and foot, and any
 * others in the key.
 */
export function mosaic(table: ShadedTable, width: number = WIDTH): Panel {
  const { title, variables, counts, residuals, notes = [] } = table;
  if (counts.length > MOST_TILES || variables.some(({ levels }) => levels.length > 30)) return residualMap(table);
  const labelWidth = (v: number): number =>
    Math.min(width / 5, Math.max(0, ...(variables[v]?.levels.map(textWidth) ?? [])));
  const frame = {
    x1: labelWidth(0) + 40,
    x2: width - (variables[2] ? labelWidth(2) + 40 : 16),
    y1: 46,
    y2: HEIGHT - (variables[3] ? 46 : 8),
  };
  const tiles: (Box & { fill: string; isEmpty: boolean })[] = [];
  const labels = variables.map((): { text: string; at: number }[] => []);
  const total = (from: number, length: number): number =>
    Array.from({ length }, (_, k) => counts[from + k] || 0).reduce((a, b) => a + b, 0);

  const split = (box: Box, v: number, first: number, length: number): void => {
    if (v === variables.length) {
      if (Number.isNaN(counts[first])) return;
      tiles.push({ ...box, fill: shade(residuals[first]), isEmpty: counts[first] === 0 });
      return;
    }
    const { levels } = variables[v];
    const [from, to] = v % 2 === 0 ? [box.y1, box.y2] : [box.x1, box.x2];
    const gap = Math.min(v < 2 ? 7 : v < 4 ? 3 : 1, (to - from) / (4 * levels.length));
    const [step, whole] = [length / levels.length, total(first, length)];
    const isOnEdge = Math.abs([box.x1 - frame.x1, box.y1 - frame.y1, box.x2 - frame.x2, box.y2 - frame.y2][v]) < 0.01;
    let start = from;
    levels.forEach((text, k) => {
      const end =
        start +
        (to - from - gap * (levels.length - 1)) *
          (whole > 0 ? total(first + k * step, step) / whole : 1 / levels.length);
      if (isOnEdge) labels[v].push({ text, at: (start + end) / 2 });
      split(
        v % 2 === 0 ? { ...box, y1: start, y2: end } : { ...box, x1: start, x2: end },
        v + 1,
        first + k * step,
        step,
      );
      start = end + gap;
    });
  };
  split(frame, 0, 0, counts.length);

  const sides = variables.slice(0, 4).map(({ name }, v) => {
    const isUpright = v % 2 === 0;
    const edge = [frame.x1 - 6, frame.y1 - 10, frame.x2 + 6, frame.y2 + 12][v];
    const placed = spread(
      labels[v],
      isUpright ? [frame.y1, frame.y2] : [frame.x1 - 20, frame.x2 + 12],
      isUpright ? labelWidth(v) : undefined,
    );
    const middle = isUpright ? (frame.y1 + frame.y2) / 2 : (frame.x1 + frame.x2) / 2;
    const far = [18, 14, width - 18, HEIGHT - 12][v];
    const position = (along: string | number, across: number): Plot.TextOptions => {
      const value = typeof along === "string" ? along : () => along;
      return isUpright ? { y: value, x: () => across } : { x: value, y: () => across };
    };
    return [
      Plot.text(placed, {
        ...position("at", edge),
        text: "text",
        textAnchor: (["end", "middle", "start", "middle"] as const)[v],
      }),
      Plot.text(name === "row" || name === "column" ? [] : [fitText(name, Math.min(380, width - 100))], {
        ...position(middle, far),
        rotate: isUpright ? -90 : 0,
        fontWeight: "bold",
      }),
    ];
  });
  const plot: Plot.PlotOptions = {
    height: HEIGHT,
    x: { type: "identity", axis: null },
    y: { type: "identity", axis: null },
    color: { type: "identity" },
    marks: [
      Plot.rect(tiles, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: "fill", stroke: COLORS.grey, strokeWidth: 0.6 }),
      Plot.dot(
        tiles.filter(({ isEmpty }) => isEmpty),
        {
          x: ({ x1, x2 }) => (x1 + x2) / 2,
          y: ({ y1, y2 }) => (y1 + y2) / 2,
          r: 3.5,
          fill: "fill",
          stroke: COLORS.grey,
        },
      ),
      sides,
    ],
  };
  const inner = variables
    .slice(4)
    .map(({ name, levels }, v) => `Then ${name}, ${v % 2 === 0 ? "downwards" : "rightwards"}: ${levels.join(", ")}`);
  return { title, plot, key: SHADES, notes: [...inner, ...notes], atWidth: (other) => mosaic(table, other) };
}

/** Moves labels apart along a side until none overlaps, shortening them if the side is too short for all. */
function spread(
  labels: readonly { text: string; at: number }[],
  [from, to]: readonly number[],
  uprightWidth?: number,
): { text: string; at: number }[] {
  const needed = labels.reduce((total, { text }) => total + textWidth(text) + 8, 0);
  const widest = uprightWidth ?? (needed > to - from ? (to - from) / labels.length - 8 : Infinity);
  const placed = labels.map(({ text, at }) => ({ text: fitText(text, widest), at }));
  const half = (k: number): number =>
    uprightWidth === undefined ? textWidth(placed[k].text) / 2 + 4 : Math.min(7, (to - from) / (2 * placed.length));
  for (let k = 0; k < placed.length; k++)
    placed[k].at = Math.max(placed[k].at, (k > 0 ? placed[k - 1].at + half(k - 1) : from) + half(k));
  for (let k = placed.length - 1; k >= 0; k--)
    placed[k].at = Math.min(placed[k].at, (k < placed.length - 1 ? placed[k + 1].at - half(k + 1) : to) - half(k));
  return placed;
}

/** The residuals as a grid of equal cells, with the counts written in where there is room. Leading variables make the rows. */
export function residualMap({ title, variables, counts, residuals, notes }: ShadedTable): Panel {
  const half = Math.ceil(variables.length / 2);
  const [down, across] = [variables.slice(0, half), variables.slice(half)].map((side) => {
    const size = side.reduce((product, { levels }) => product * levels.length, 1);
    return {
      size,
      name: side.map(({ name }) => name).join(":"),
      labels: Array.from({ length: Math.min(size, 120) }, (_, k) => cellLabel(side, k)),
    };
  });
  const cells = down.labels.flatMap((_, y) =>
    across.labels.map((_, x) => ({
      x,
      y,
      count: counts[y * across.size + x],
      fill: shade(residuals[y * across.size + x]),
    })),
  );
  const rows = categoryRows(down.labels, Math.max(4, Math.min(40, 480 / down.labels.length)));
  const marginLeft = (rows.marginLeft ?? 0) + 24;
  const columns = categoryAxis(across.labels, across.name === "column" ? null : across.name, WIDTH - marginLeft - 20);
  const every = Math.ceil(down.labels.length / 34);
  const isDark = (fill: string): boolean => fill === SHADES[0].color || fill === SHADES[4].color;
  const written = Math.max(down.size, across.size) <= 14 ? cells.filter(({ fill }) => fill !== shade(null)) : [];
  return {
    title:
      cells.length < counts.length ? `${title} (first ${down.labels.length} × ${across.labels.length} cells)` : title,
    key: SHADES,
    notes,
    plot: {
      marginLeft,
      marginBottom: columns.marginBottom,
      height: (rows.height ?? 0) - 56 + (columns.marginBottom ?? 0),
      x: { ...columns.x, padding: 0.04 },
      y: {
        ...rows.y,
        padding: 0.04,
        ticks: down.labels.flatMap((_, y) => (y % every === 0 ? [y] : [])),
        label: down.name === "row" ? null : down.name,
      },
      color: { type: "identity" },
      marks: [
        Plot.cell(cells, { x: "x", y: "y", fill: "fill" }),
        Plot.text(written, {
          x: "x",
          y: "y",
          text: ({ count }) => formatNumber(count),
          fill: ({ fill }) => (isDark(fill) ? "#fff" : COLORS.ink),
        }),
      ],
    },
  };
}
