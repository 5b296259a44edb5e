// The picture of a density estimate of several columns.
import type { Markish } from "@observablehq/plot";
import { type DensityFields, type JointDistribution, toDistribution } from "@x/mixtures";
import type { Key, Panel } from "../../../figure/panel.js";
import type { FigureKit } from "../../../report/report.js";
import { dataAxis, type Span, spanOf } from "./curve.js";
import { type Observed, thinned } from "./observed.js";

interface ContourSettings {
  readonly title: string;
  /** Drawn over the points and under the contours, for the columns j and k. */
  readonly marks?: (j: number, k: number) => readonly Markish[];
  /** The colour of an observed row; grey by default. */
  readonly colorOf?: (index: number) => string;
  readonly key?: readonly Key[];
}

const SHARES = [0.25, 0.5, 0.75, 0.95];
const SHADES = ["#08306b", "#1764ab", "#4a98c9", "#94c4df"];
const MOST_COLUMNS = 4;

/** Highest-density contours over the rows: one panel for two columns, or one for each pair of the first four. */
export function contourPanels(
  kit: FigureKit,
  fit: DensityFields,
  observed: Observed,
  settings: ContourSettings,
): Panel[] {
  const { Plot, COLORS } = kit;
  const { names, columns } = observed;
  const whole = toDistribution<JointDistribution>(fit);
  const isPair = names.length === 2;
  const spans = names.slice(0, MOST_COLUMNS).map((_, j) => spanOf(whole.marginal(j)));
  const pairs = spans.flatMap((_, k) => spans.slice(0, k).map((__, j) => [j, k]));
  const rows = thinned(columns[0].length, isPair ? 3000 : 1000);
  const highest = fit.modes.reduce((most, { density }) => Math.max(most, Number(density)), 0);
  const modes = isPair ? fit.modes.filter(({ density }) => Number(density) > highest / 20) : [];
  const key: Key[] = [
    ...SHARES.map((share, s): Key => ({ label: `${100 * share}%`, color: SHADES[s], symbol: "line" })),
    ...(isPair ? [{ label: "Main modes", color: COLORS.accent, symbol: "dot" } as const] : []),
    ...(settings.key ?? []),
  ];
  return pairs.map(([j, k]) => {
    const plane = isPair ? whole : whole.marginal([j, k]);
    const levels = plane.contourLevels(SHARES);
    const { values, frame } = heightsOver(plane, spans[j], spans[k], isPair ? 120 : 60);
    return {
      title: isPair ? settings.title : `${names[k]} and ${names[j]}`,
      isHalf: !isPair,
      key,
      plot: {
        height: isPair ? 480 : 300,
        x: { ...dataAxis(names[j], spans[j]), ...(!isPair && { ticks: 4 }) },
        y: dataAxis(names[k], spans[k]),
        marks: [
          Plot.frame({ stroke: COLORS.light }),
          Plot.dot(rows, {
            x: (i) => columns[j][i],
            y: (i) => columns[k][i],
            fill: settings.colorOf ? { value: settings.colorOf, scale: false } : COLORS.grey,
            fillOpacity: 0.6,
            r: rows.length > 500 ? 1.3 : 2,
            clip: true,
          }),
          ...(settings.marks?.(j, k) ?? []),
          ...levels.map((level, s) =>
            Plot.contour(values, { ...frame, thresholds: [level], stroke: SHADES[s], strokeWidth: 1.8, clip: true }),
          ),
          Plot.dot(
            modes.map(({ location }) => location),
            { fill: COLORS.accent, r: 3.5, clip: true },
          ),
        ],
      },
    };
  });
}

/** The density at the centres of a lattice's cells. It reaches past the spans, so that no contour closes along their edge. */
function heightsOver(
  plane: JointDistribution,
  across: Span,
  up: Span,
  count: number,
): { values: number[]; frame: Record<"x1" | "x2" | "y1" | "y2" | "width" | "height", number> } {
  const [[x1, x2], [y1, y2]] = [across, up].map(([from, to]) => [from - (to - from) / 30, to + (to - from) / 30]);
  const values = Array.from({ length: count * count }, (_, cell) =>
    plane.pdf([
      x1 + ((x2 - x1) * ((cell % count) + 0.5)) / count,
      y1 + ((y2 - y1) * (Math.floor(cell / count) + 0.5)) / count,
    ]),
  );
  return { values, frame: { x1, x2, y1, y2, width: count, height: count } };
}
