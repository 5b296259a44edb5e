import * as Plot from "@observablehq/plot";
import type { ExtendedNumber } from "@x/core";
import { formatNumber } from "../report/format.js";
import { COLORS, categoryRows, type Panel } from "./panel.js";

/** An estimate with its limits, under the name `term`. */
interface Interval {
  readonly term: string;
  readonly estimate: ExtendedNumber | null;
  readonly lower?: ExtendedNumber | null;
  readonly upper?: ExtendedNumber | null;
}

/** Estimates with their intervals, one a row. A limit that is infinite runs to the edge. `reference` draws a dashed line. */
export function intervalPlot(
  title: string,
  intervals: readonly Interval[],
  { label, reference, isLog }: { label: string; reference?: number; isLog?: boolean },
): Panel {
  const isDrawable = (value: unknown): value is number =>
    typeof value === "number" && Number.isFinite(value) && (!isLog || value > 0);
  const all = [reference, ...intervals.flatMap(({ estimate, lower, upper }) => [estimate, lower, upper])].filter(
    isDrawable,
  );
  const [least, most] = [
    all.reduce((a, b) => Math.min(a, b), all[0] ?? 1),
    all.reduce((a, b) => Math.max(a, b), all[0] ?? 1),
  ];
  const pad = (most - least) / 20 || Math.abs(most) / 10 || 1;
  const domain = isLog ? [least / 1.2, most * 1.2] : [least - pad, most + pad];
  const inside = (value: Interval["lower"]): number | null =>
    value === null || value === undefined ? null : Math.max(domain[0], Math.min(domain[1], Number(value)));
  const rows = intervals.map(({ estimate, lower, upper }, y) => ({
    y,
    x: isDrawable(estimate) ? estimate : null,
    x1: inside(lower),
    x2: inside(upper),
  }));
  return {
    title,
    plot: {
      ...categoryRows(intervals.map(({ term }) => term)),
      x: {
        label,
        domain,
        grid: isLog ? logTicks(domain) : true,
        ...(isLog && { type: "log" }),
      },
      marks: [
        // A log scale would leave some of its ticks without a label.
        isLog
          ? Plot.axisX(logTicks(domain), {
              text: (tick) => formatNumber(tick),
              label,
              labelAnchor: "center",
              labelArrow: "none",
            })
          : null,
        reference !== undefined ? Plot.ruleX([reference], { stroke: COLORS.grey, strokeDasharray: "4 3" }) : null,
        Plot.ruleY(rows, { y: "y", x1: "x1", x2: "x2", stroke: COLORS.main, strokeWidth: 2 }),
        Plot.dot(rows, { y: "y", x: "x", fill: COLORS.main, r: 4 }),
      ],
    },
  };
}

/** The densest of the usual series that gives at most ten ticks. */
function logTicks([from, to]: readonly number[]): number[] {
  const first = Math.floor(Math.log10(from));
  const powers = Array.from({ length: Math.ceil(Math.log10(to)) - first + 1 }, (_, k) => first + k);
  const series = [[1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9], [1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1]].map((steps) =>
    powers
      .flatMap((power) => steps.map((step) => Number(`${step}e${power}`)))
      .filter((tick) => tick >= from && tick <= to),
  );
  return (
    series.find(({ length }) => length <= 10) ??
    series[3].filter((tick) => Math.round(Math.log10(tick)) % Math.ceil(series[3].length / 9) === 0)
  );
}
