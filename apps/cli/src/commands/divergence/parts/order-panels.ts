import type { OrderPowerResult, OrderResult } from "@x/divergence";
import type { Panel } from "../../../figure/panel.js";
import { formatPercent } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";

/** The second group's share of each category, with the ordered fit as steps and the null fit as a flat line. */
export function sharesPanel({ Plot, COLORS, categoryAxis, fitText }: FigureKit, result: OrderResult): Panel {
  const {
    variables: [group, outcome],
    shares,
    fitted,
    orderedFitted,
    confidence,
  } = result;
  const shareOf = ([first, second]: typeof fitted, j: number): number => second[j] / (first[j] + second[j]);
  const points = shares.flatMap((share, x) => (share ? [{ x, ...share, ordered: shareOf(orderedFitted, x) }] : []));
  const steps = points.flatMap(({ x, ordered }) => [
    [x - 0.5, ordered],
    [x + 0.5, ordered],
  ]);
  const { x, marginBottom } = categoryAxis(outcome.levels, outcome.name === "column" ? null : outcome.name);
  return {
    title: `The share of ${fitText(group.levels[1], 300)} in each category`,
    key: [
      { label: `observed, with ${formatPercent(confidence)} interval`, color: COLORS.ink, symbol: "dot" },
      { label: "fitted under the order", color: COLORS.main, symbol: "line" },
      { label: "if the groups are alike", color: COLORS.grey, symbol: "dashed" },
    ],
    plot: {
      marginBottom,
      x: { ...x, type: "linear", domain: [-0.5, shares.length - 0.5] },
      y: { label: "Share", domain: [0, 1] },
      marks: [
        Plot.ruleY([shareOf(fitted, points[0].x)], { stroke: COLORS.grey, strokeDasharray: "5,4" }),
        Plot.line(steps, { stroke: COLORS.main, strokeWidth: 2 }),
        Plot.ruleX(points, { x: "x", y1: "lower", y2: "upper", stroke: COLORS.ink }),
        Plot.dot(points, { x: "x", y: "estimate", r: points.length > 60 ? 2 : 3.5, fill: COLORS.ink }),
      ],
    },
  };
}

/** Each test's size and power, against the nominal level. */
export function powerPanel(
  { Plot, COLORS, categoryRows }: FigureKit,
  { power, significance, powerSize }: OrderPowerResult,
  names: Readonly<Record<string, string>>,
): Panel {
  const rates = Object.values(power).map((rate, y) => ({ y, ...rate }));
  return {
    title: `Size and power with groups of ${powerSize.join(" and ")}`,
    key: [
      { label: "size", color: COLORS.accent, symbol: "dot" },
      { label: "power", color: COLORS.main, symbol: "dot" },
      { label: "nominal level", color: COLORS.grey, symbol: "dashed" },
    ],
    plot: {
      ...categoryRows(
        Object.keys(power).map((test) => names[test]),
        30,
      ),
      x: { label: "Chance of rejecting", zero: true, nice: true },
      marks: [
        Plot.ruleX([significance], { stroke: COLORS.grey, strokeDasharray: "5,4" }),
        Plot.ruleY(rates, { y: "y", x1: "size", x2: "probability", stroke: COLORS.light, strokeWidth: 2 }),
        Plot.dot(rates, { y: "y", x: "size", r: 4, fill: COLORS.accent }),
        Plot.dot(rates, { y: "y", x: "probability", r: 4, fill: COLORS.main }),
      ],
    },
  };
}
