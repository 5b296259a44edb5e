import type { Panel } from "../../../figure/panel.js";
import type { FigureKit } from "../../../report/report.js";

/** An estimate with its limits. Those that share a `row` stand together, coloured by `series`. */
interface Dot {
  readonly row: number;
  readonly series: number;
  readonly estimate: number | null;
  readonly lower: number | null;
  readonly upper: number | null;
  readonly isHollow?: boolean;
}

/** How the dots are named. `targets` marks a value in each row. */
interface DotLabels {
  readonly title: string;
  readonly axis: string;
  readonly rows: readonly string[];
  readonly series: readonly string[];
  readonly targets?: { readonly label: string; readonly values: readonly number[] };
}

const MOST_DOTS = 150;

/** Dots with intervals, in labelled rows. */
export function dotPanel(
  { Plot, COLORS, categoryRows }: FigureKit,
  dots: readonly Dot[],
  { title, axis, rows, series, targets }: DotLabels,
): Panel {
  const shown = rows.slice(0, Math.max(1, Math.floor(MOST_DOTS / series.length)));
  const rowHeight = 14 + 10 * series.length;
  const layout = categoryRows(shown, rowHeight);
  const step = (10 * ((layout.height ?? 0) - 70)) / (rowHeight * shown.length);
  const marks = series.flatMap((_, k) => {
    const own = dots.filter((dot) => dot.series === k && dot.row < shown.length);
    const [stroke, dy] = [COLORS.series[k], step * (k - (series.length - 1) / 2)];
    const dot = (isHollow: boolean): ReturnType<typeof Plot.dot> =>
      Plot.dot(
        own.filter((each) => Boolean(each.isHollow) === isHollow),
        { y: "row", x: "estimate", r: 3.8, stroke, fill: isHollow ? "#fff" : stroke, dy },
      );
    return [Plot.ruleY(own, { y: "row", x1: "lower", x2: "upper", stroke, strokeWidth: 2, dy }), dot(false), dot(true)];
  });
  const crosses = targets?.values.slice(0, shown.length).map((x, y) => ({ x, y })) ?? [];
  const hollow = dots.some(({ isHollow }) => isHollow) ? "; hollow if unreliable" : "";
  return {
    title: `${title}${hollow}${shown.length < rows.length ? ` (first ${shown.length} of ${rows.length})` : ""}`,
    key: [
      ...(series.length > 1 || targets
        ? series.map((label, k) => ({ label, color: COLORS.series[k], symbol: "dot" as const }))
        : []),
      ...(targets ? [{ label: targets.label, color: COLORS.accent, symbol: "line" as const }] : []),
    ],
    plot: {
      ...layout,
      marginRight: 30,
      x: { label: axis, grid: true, nice: true, inset: 8, ticks: 6 },
      marks: [marks, Plot.tickX(crosses, { x: "x", y: "y", stroke: COLORS.accent, strokeWidth: 2 })],
    },
  };
}
