// The picture of a density estimate of one column.
import type { Markish } from "@observablehq/plot";
import { sum } from "@x/core";
import { type DensityFields, type Distribution, toDistribution } from "@x/mixtures";
import type { Key, Panel } from "../../../figure/panel.js";
import { plural } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";
import { type Observed, thinned } from "./observed.js";

export type Span = readonly [number, number];

/** One more line in a panel. */
interface Curve {
  readonly label?: string;
  readonly color: string;
  readonly isDashed?: boolean;
  readonly at: (x: number) => number;
}

interface CurveSettings {
  readonly title: string;
  /** The name of the estimate in the key. */
  readonly label?: string;
  readonly curves?: readonly Curve[];
  /** Drawn over the histogram and under the curves. */
  readonly marks?: readonly Markish[];
  /** Heights of the marks, for which the y axis makes room as it does for the curves. */
  readonly heights?: readonly number[];
  readonly key?: readonly Key[];
  /** The ends of the x axis; by default `spanOf` the estimate. */
  readonly span?: Span;
  readonly isHalf?: boolean;
}

/** Nearly all of an estimate's mass, without the tails so far out that the bulk would shrink to a line. */
export function spanOf({ quantile, support }: Distribution): Span {
  const [low, high] = [quantile(0.05), quantile(0.95)];
  const margin = 2.5 * (high - low);
  const end = (tails: readonly number[], bound: number, fence: number): number => {
    const place = tails.map(quantile).find((x) => x > low - margin && x < high + margin) ?? fence;
    const padded = place + Math.sign(fence - low) * 0.03 * (high - low);
    return Math.sign(fence - low) * (bound - padded) < 0.1 * (high - low) ? bound : padded;
  };
  return [
    end([5e-4, 2e-3, 5e-3, 0.02], support[0], low - margin / 5),
    end([0.9995, 0.998, 0.995, 0.98], support[1], high + margin / 5),
  ];
}

/** Points [x, f(x)] across a span, at even steps and at the `also` places. Infinite values are left out. */
export function trace(f: (x: number) => number, [from, to]: Span, also: readonly number[] = []): [number, number][] {
  const even = Array.from({ length: 601 }, (_, k) => Math.min(to, from + ((to - from) * k) / 600));
  const places = [...even, ...also.filter((x) => x > from && x < to)].sort((a, b) => a - b);
  return places.map((x): [number, number] => [x, f(x)]).filter(([, y]) => Number.isFinite(y));
}

/** The greatest of some heights, or 0 if none is above that. */
export function highest(heights: readonly number[]): number {
  return heights.reduce((most, y) => Math.max(most, y), 0);
}

/** Room for ticks such as 0.00025. Panels under a curve use it too, so that their axes line up. */
export const DENSITY_MARGIN = 80;

/** Plot's own ticks would write the year 1990 as 1,990. */
export function plainTick(x: number): string {
  return String(Number(x.toPrecision(14)));
}

/** The scale of an axis of data. */
export function dataAxis(
  label: string,
  [from, to]: Span,
): { label: string; domain: Span; ticks: number; tickFormat: (x: number) => string } {
  return {
    label,
    domain: [from, to],
    ticks: Math.abs(from) > 1e5 * Math.min(1, to - from) ? 4 : 8,
    tickFormat: plainTick,
  };
}

/** Bars on the scale of a density. Where the values are rounded, each bar covers equally many of their steps. */
function histogram(
  { columns: [values], weights }: Observed,
  [from, to]: Span,
): { x1: number; x2: number; y: number }[] {
  const distinct = [...new Set(thinned(values.length, 5000).map((i) => values[i]))].sort((a, b) => a - b);
  const step = distinct.slice(1).reduce((least, x, k) => Math.min(least, x - distinct[k]), Infinity);
  const wanted = (to - from) / Math.max(10, Math.min(80, 4 * Math.cbrt(values.length)));
  const isRounded = step > wanted / 20 && step < 3 * wanted;
  const width = isRounded ? step * Math.max(1, Math.round(wanted / step)) : wanted;
  const origin = isRounded ? distinct[0] - step / 2 - width * Math.ceil((distinct[0] - step / 2 - from) / width) : from;
  const masses = new Float64Array(Math.ceil((to - origin) / width - 1e-9));
  values.forEach((x, i) => {
    if (x >= from && x <= to) masses[Math.min(masses.length - 1, Math.floor((x - origin) / width))] += weights[i];
  });
  const total = sum(weights);
  return Array.from(masses, (mass, k) => ({
    x1: Math.max(from, origin + k * width),
    x2: Math.min(to, origin + (k + 1) * width),
    y: mass / total / width,
  }));
}

/** The estimate and its modes over a histogram and a rug. */
export function curvePanel(
  { Plot, COLORS }: FigureKit,
  fit: DensityFields,
  observed: Observed,
  settings: CurveSettings,
): Panel {
  const { title, label = "Estimate", curves = [], marks = [], heights = [], key = [], isHalf } = settings;
  const distribution = toDistribution(fit);
  const span = settings.span ?? spanOf(distribution);
  const isInside = (x: number): boolean => x >= span[0] && x <= span[1];
  const modes = fit.modes
    .map(({ location, density }): [number, number] => [Number(location), Number(density)])
    .filter(([x, y]) => isInside(x) && y < Infinity);
  const also = [...(fit.grid?.x ?? []), ...modes.map(([x]) => x)];
  const line = trace(distribution.pdf, span, also);
  const bars = histogram(observed, span);
  const others = curves.map((curve) => ({ ...curve, points: trace(curve.at, span, also) }));
  const own = Math.max(highest(line.map(([, y]) => y)), highest(bars.map(({ y }) => y)));
  const hasPole = fit.modes.some(({ density }) => density === "Infinity");
  const all = highest([...heights, ...others.flatMap(({ points }) => points.map(([, y]) => y))]);
  const top = 1.12 * (hasPole ? 2 * highest(bars.map(({ y }) => y)) : Math.max(own, Math.min(all, 1.5 * own)));
  const bottom = -highest(line.map(([, y]) => -y)) - 0.05 * top;
  const [values] = observed.columns;
  const rug = thinned(values.length, 1000)
    .map((i) => values[i])
    .filter(isInside);
  const hidden = values.reduce((count, x) => count + Number(!isInside(x)), 0);
  const dots = modes.length <= 12 ? modes : [modes.reduce((a, b) => (b[1] > a[1] ? b : a))];
  return {
    title,
    isHalf,
    key: [
      { label, color: COLORS.main, symbol: "line" },
      ...curves.flatMap(({ label, color, isDashed }): Key[] =>
        label ? [{ label, color, symbol: isDashed ? "dashed" : "line" }] : [],
      ),
      ...key,
      { label: modes.length <= 12 ? "Modes" : "Highest mode", color: COLORS.ink, symbol: "dot" },
      { label: hidden > 0 ? `Data (${plural(hidden, "row")} off the axis)` : "Data", color: COLORS.light },
    ],
    plot: {
      height: 340,
      marginLeft: DENSITY_MARGIN,
      x: dataAxis(observed.names[0], span),
      y: { label: "Density", domain: [bottom, top], tickFormat: plainTick, ticks: 6 },
      marks: [
        Plot.rectY(bars, { x1: "x1", x2: "x2", y: "y", fill: COLORS.light, insetLeft: 0.4, insetRight: 0.4 }),
        Plot.ruleY([0], { stroke: COLORS.grey }),
        Plot.ruleX(rug, { y1: -0.04 * top, y2: -0.01 * top, stroke: COLORS.ink, strokeOpacity: 0.35 }),
        ...marks,
        ...others.map(({ points, color, isDashed }) =>
          Plot.line(points, {
            stroke: color,
            strokeWidth: 1.5,
            strokeDasharray: isDashed ? "5 4" : undefined,
            clip: true,
          }),
        ),
        Plot.line(line, { stroke: COLORS.main, strokeWidth: 2.2, clip: true }),
        Plot.dot(dots, { fill: COLORS.ink, r: 3 }),
      ],
    },
  };
}
