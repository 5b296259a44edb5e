// The pictures of a mixture of a few kernels of one scale.
import type { Markish } from "@observablehq/plot";
import {
  type BandwidthTrial,
  type DensityFields,
  type KernelComponent,
  type PerColumn,
  toDistribution,
} from "@x/mixtures";
import { COLORS, type Key, type Panel } from "../../../figure/panel.js";
import { plural } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";
import { dataAxis, highest, type Span, spanOf, trace } from "./curve.js";
import { type Observed, thinned } from "./observed.js";
import { heaviest } from "./sparse-report.js";

type SparseFit = DensityFields & { readonly components: readonly KernelComponent[] };

const MOST_MARKED = 1000;
/** Room for the axis of weights. Panels that share the x axis with it need the same. */
export const RIGHT_MARGIN = 62;
export const DISC_KEY: Key = { label: "Centres, with area by weight", color: COLORS.series[2], symbol: "dot" };

interface StemSettings {
  readonly title: string;
  /** Shows the density of the log of the variable, on a log axis. */
  readonly isLog?: boolean;
  /** A grey curve under the estimate, as points [x, y]. */
  readonly backdrop?: { readonly label: string; readonly points: readonly (readonly [number, number])[] };
  /** A second fit, dashed. */
  readonly rival?: { readonly label: string; readonly pdf: (x: number) => number };
}

/** The estimate over a rug, with a stem at each centre whose height, on the right-hand axis, is its weight. */
export function stemPanel({ Plot }: FigureKit, fit: SparseFit, observed: Observed, settings: StemSettings): Panel {
  const { title, isLog, backdrop, rival } = settings;
  const distribution = toDistribution(fit);
  const span: Span = isLog ? [distribution.quantile(2e-3), distribution.quantile(1 - 1e-4)] : spanOf(distribution);
  const isInside = (x: number): boolean => x >= span[0] && x <= span[1];
  const stems = heaviest(fit.components, MOST_MARKED)
    .map(([, { weight, mean }]) => ({ weight, x: Number(mean) }))
    .filter(({ x }) => isInside(x));
  const follow = (pdf: (x: number) => number): number[][] =>
    isLog
      ? trace((t) => Math.exp(t) * pdf(Math.exp(t)), [Math.log(span[0]), Math.log(span[1])]).map(([t, y]) => [
          Math.exp(t),
          y,
        ])
      : trace(pdf, span, [...(fit.grid?.x ?? []), ...stems.map(({ x }) => x)]);
  const line = follow(distribution.pdf);
  const grey = backdrop?.points.filter(([x]) => isInside(x)) ?? [];
  const peak = highest(line.map(([, y]) => y));
  const top = 1.08 * Math.max(peak, Math.min(2 * peak, highest(grey.map(([, y]) => y))));
  const heaviestWeight = highest(stems.map(({ weight }) => Math.abs(weight))) || 1;
  const stretch = (0.8 * peak) / heaviestWeight;
  const bottom = -highest([
    0.05 * top,
    ...line.map(([, y]) => -y),
    ...stems.map(({ weight }) => -1.1 * weight * stretch),
  ]);
  const [values] = observed.columns;
  const rug = thinned(values.length, 1000).map((i) => values[i]);
  const hidden = values.reduce((count, x) => count + Number(!isInside(x)), 0);
  const centred = { labelAnchor: "center", labelArrow: "none" } as const;
  const tops = stems.map(({ x, weight }) => [x, weight * stretch]);
  return {
    title,
    key: [
      { label: "Estimate", color: COLORS.main, symbol: "line" },
      ...(rival ? [{ label: rival.label, color: COLORS.ink, symbol: "dashed" } as const] : []),
      { label: "Components", color: COLORS.accent, symbol: "dot" },
      ...(backdrop ? [{ label: backdrop.label, color: COLORS.light }] : []),
      {
        label: hidden > 0 ? `Data (${plural(hidden, "row")} off the axis)` : "Data",
        color: COLORS.grey,
        symbol: "line",
      },
    ],
    plot: {
      height: 340,
      marginRight: RIGHT_MARGIN,
      x: isLog ? logAxis(observed.names[0], span) : dataAxis(observed.names[0], span),
      y: { domain: [bottom, top] },
      marks: [
        Plot.axisY({ ...centred, label: isLog ? "Density of the logarithm" : "Density", tickFormat: "~g", ticks: 6 }),
        Plot.axisY(
          roundSteps(bottom / stretch, top / stretch).map((weight) => weight * stretch),
          {
            ...centred,
            anchor: "right",
            label: "Weight",
            color: COLORS.accent,
            tickFormat: (y) => shortNumber(y / stretch),
          },
        ),
        Plot.areaY(grey, { x: ([x]) => x, y: ([, y]) => y, fill: COLORS.light, curve: "step", clip: true }),
        Plot.ruleY([0], { stroke: COLORS.grey }),
        Plot.ruleX(rug.filter(isInside), { y1: -0.04 * top, y2: -0.01 * top, stroke: COLORS.ink, strokeOpacity: 0.35 }),
        Plot.ruleX(tops, { x: ([x]) => x, y: ([, y]) => y, stroke: COLORS.accent, strokeWidth: 1.5 }),
        Plot.dot(tops, { fill: COLORS.accent, r: tops.length > 60 ? 1.5 : 3 }),
        Plot.line(line, { stroke: COLORS.main, strokeWidth: 2.2, clip: true }),
        rival && Plot.line(follow(rival.pdf), { stroke: COLORS.ink, strokeDasharray: "5 4", clip: true }),
      ],
    },
  };
}

/** Discs at the centres, in the plane of columns j and k. A negative weight is a ring. */
export function discs({ Plot }: FigureKit, components: readonly KernelComponent[], j: number, k: number): Markish[] {
  const marked = heaviest(components, MOST_MARKED).map(([, { weight, mean }]) => ({ weight, place: [mean].flat() }));
  const largest = marked.reduce((most, { weight }) => Math.max(most, Math.abs(weight)), 0.1);
  return [1, -1].map((sign) =>
    Plot.dot(
      marked.filter(({ weight }) => sign * weight > 0),
      {
        x: ({ place }) => place[j],
        y: ({ place }) => place[k],
        r: { value: ({ weight }) => 13 * Math.sqrt(Math.abs(weight) / largest), scale: false },
        fill: DISC_KEY.color,
        fillOpacity: sign > 0 ? 0.55 : 0,
        stroke: DISC_KEY.color,
        clip: true,
      },
    ),
  );
}

/** The scores of cross-validation against the bandwidth of the first column. */
export function trialsPanel({ Plot }: FigureKit, trials: readonly BandwidthTrial[], chosen: PerColumn): Panel {
  const points = trials.map(({ bandwidth, iseCriterion }) => [[bandwidth].flat()[0], iseCriterion]);
  const label = typeof chosen === "number" ? "Bandwidth" : "Bandwidth of the first column";
  return {
    title: "Cross-validation: lower is better",
    isExtra: true,
    key: [{ label: "Chosen", color: COLORS.accent, symbol: "dashed" }],
    plot: {
      height: 240,
      marginLeft: 84,
      x: logAxis(label, [points[points.length - 1][0] / 1.1, points[0][0] * 1.1]),
      y: { label: "ISE criterion", tickFormat: "~g", ticks: 5, inset: 6 },
      marks: [
        Plot.ruleX([[chosen].flat()[0]], { stroke: COLORS.accent, strokeDasharray: "4 3" }),
        Plot.line(points, { stroke: COLORS.main }),
        Plot.dot(points, { fill: COLORS.main, r: 2.5 }),
      ],
    },
  };
}

export function shortNumber(value: number): string {
  const rounded = Number(value.toPrecision(3));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-3 && Math.abs(rounded) < 1e6);
  return isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

function logAxis(label: string, [from, to]: Span): NonNullable<Panel["plot"]["x"]> {
  const first = Math.floor(Math.log10(from));
  const count = Math.ceil(Math.log10(to)) - first + 1;
  const decades = Array.from({ length: count }, (_, k) => 10 ** (first + k)).filter(
    (_, k) => k % Math.ceil(count / 10) === 0,
  );
  const steps = to / from > 1e3 ? [1] : to / from > 20 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks = decades.flatMap((decade) => steps.map((step) => step * decade)).filter((x) => x >= from && x <= to);
  return { type: "log", label, domain: [from, to], ticks, tickFormat: shortNumber };
}

/** A handful of round numbers in a range. */
function roundSteps(from: number, to: number): number[] {
  const decade = 10 ** Math.floor(Math.log10((to - from) / 6));
  const step = decade * ([1, 2, 5].find((factor) => (to - from) / (factor * decade) <= 7) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}
