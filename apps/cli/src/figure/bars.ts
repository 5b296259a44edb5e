import * as Plot from "@observablehq/plot";
import { COLORS, categoryAxis, type Panel } from "./panel.js";

/** Values over labelled cells. */
interface Cells {
  readonly title: string;
  readonly labels: readonly string[];
  /** What the cells are, and what the values are. */
  readonly xLabel: string | null;
  readonly yLabel: string;
}

interface Series {
  readonly name: string;
  readonly values: ArrayLike<number>;
}

const MOST_BARS = 600;

/** The cells to draw: all, or an even sample of them where they would be thinner than a pixel. */
function thin({ title, labels, xLabel }: Cells): {
  title: string;
  cells: number[];
  axis: ReturnType<typeof categoryAxis>;
} {
  const every = Math.ceil(labels.length / MOST_BARS);
  const cells = Array.from({ length: Math.ceil(labels.length / every) }, (_, k) => k * every);
  return {
    title: every > 1 ? `${title} (one cell in ${every})` : title,
    cells,
    axis: categoryAxis(
      cells.map((cell) => labels[cell]),
      xLabel,
    ),
  };
}

/** A bar for each cell, with a second series marked across it. */
export function cellBars(about: Cells, bars: Series, marks: Series): Panel {
  const { title, cells, axis } = thin(about);
  const x = (_: number, k: number): number => k;
  return {
    title,
    key: [
      { label: bars.name, color: "#9cc7e2" },
      { label: marks.name, color: COLORS.ink, symbol: "line" },
    ],
    plot: {
      ...axis,
      height: 230 + (axis.marginBottom ?? 0),
      y: { label: about.yLabel, grid: true, nice: true, ticks: 6 },
      marks: [
        Plot.barY(cells, { x, y: (cell) => bars.values[cell], fill: "#9cc7e2" }),
        Plot.tickY(cells, { x, y: (cell) => marks.values[cell], stroke: COLORS.ink, strokeWidth: 2 }),
        Plot.ruleY([0]),
      ],
    },
  };
}

/** A bar up or down for each cell. An infinite value reaches the edge and is marked ∞. `key` names the two directions. */
export function signedBars(about: Cells, values: ArrayLike<number>, key: readonly [string, string]): Panel {
  const { title, cells, axis } = thin(about);
  const edge =
    1.15 *
      cells.reduce(
        (most, cell) => (Number.isFinite(values[cell]) ? Math.max(most, Math.abs(values[cell])) : most),
        0,
      ) || 1;
  const bars = cells.map((cell, x) => ({
    x,
    y: Math.max(-edge, Math.min(edge, values[cell])),
    isInfinite: Math.abs(values[cell]) === Infinity,
  }));
  return {
    title,
    key: [
      { label: key[0], color: COLORS.main },
      { label: key[1], color: COLORS.accent },
    ],
    plot: {
      ...axis,
      height: 170 + (axis.marginBottom ?? 0),
      y: { label: about.yLabel, grid: true, nice: true, ticks: 5 },
      color: { type: "identity" },
      marks: [
        Plot.barY(bars, { x: "x", y: "y", fill: ({ y }) => (y > 0 ? COLORS.main : COLORS.accent) }),
        Plot.text(
          bars.filter(({ isInfinite }) => isInfinite),
          { x: "x", y: ({ y }) => 0.85 * y, text: () => "∞", fill: "#fff", fontSize: 16 },
        ),
        Plot.ruleY([0]),
      ],
    },
  };
}
