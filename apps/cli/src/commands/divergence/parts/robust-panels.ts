import { pickColumns, sampleQuantiles, toNumbers, XstatError } from "@x/core";
import { fitRobust, type RobustOptions, type RobustResult } from "@x/divergence";
import type { Panel } from "../../../figure/panel.js";
import type { Columns } from "../../../input/rows.js";
import { formatNumber, plural } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";

const MOST_DOTS = 400;
const CURVE_POINTS = 300;
const LEAST_P_VALUE = 1e-16;

/** The values that `observationWeights` belong to. */
export function analysedValues(data: Columns, { columns }: RobustResult): Float64Array {
  const [first, second] = pickColumns(data, columns).map((column) => toNumbers(column));
  return (second ? first.map((x, i) => x - second[i]) : first).filter((x) => !Number.isNaN(x));
}

export function subjectOf({ columns }: RobustResult): string {
  return columns.join(" − ");
}

/** Where a second parameter is estimated too, the Student reference holds the level in small samples and the normal one does not. */
export function leadsWithStudent({ family, n, coefficients, tests, null: values = {} }: RobustResult): boolean {
  return (
    (family === "normal" && Object.keys(values).join() === "mean") ||
    (n < 30 && coefficients.length > 1 && Boolean(tests?.signedRoot))
  );
}

export function robustPanels(
  kit: FigureKit,
  result: RobustResult,
  values: Float64Array,
  options: RobustOptions,
): Panel[] {
  const { family, testTuning, null: hypothesis, alternative } = options;
  const window = windowOf(values, result.family);
  const { at } = window;
  const own = { family, tuning: result.tuning, at };
  const { tuningPath = result.tuningPath, density } = fitRobust(
    values,
    result.tuningPath ? own : { ...own, testTuning, null: hypothesis, alternative, tuningPath: true },
  );
  const densities = [likelihoodDensity(values, { family, at }), density];
  return [fitPanel(kit, result, values, window, densities), pathPanel(kit, { ...result, tuningPath })];
}

/** A wild value may overflow the likelihood, and then its curve is left out. */
function likelihoodDensity(values: Float64Array, options: RobustOptions): readonly number[] | undefined {
  try {
    return fitRobust(values, { ...options, tuning: 0 }).density;
  } catch (error) {
    if (error instanceof XstatError) return undefined;
    throw error;
  }
}

interface Window {
  readonly from: number;
  readonly to: number;
  readonly binCount: number;
  /** Where the curves are evaluated. */
  readonly at: number[];
}

/** The range drawn, which leaves out values so wild that the rest would be one line. */
function windowOf(values: Float64Array, family: string): Window {
  const [least, lower, upper, greatest] = sampleQuantiles(values, [0, 0.25, 0.75, 1]);
  const spread = upper - lower || greatest - least;
  const near = values.filter((x) => x >= lower - 15 * spread && x <= upper + 15 * spread);
  const [low, high] = sampleQuantiles(near, [0, 1]);
  const margin = 0.1 * (high - low);
  let [from, to] = [family === "normal" ? low - margin : Math.max(0, low - margin), high + margin];
  let binCount = Math.min(80, Math.max(6, Math.ceil(((to - from) * Math.cbrt(values.length)) / (2 * spread))));
  if (family !== "poisson") {
    const at = Array.from({ length: CURVE_POINTS }, (_, k) => from + ((k + 0.5) * (to - from)) / CURVE_POINTS);
    return { from, to, binCount, at };
  }
  const width = Math.ceil((to - from) / 80);
  from = Math.floor(from) - 0.5;
  binCount = Math.ceil((to - from) / width);
  to = from + binCount * width;
  return { from, to, binCount, at: Array.from({ length: binCount }, (_, k) => Math.floor(from + (k + 0.5) * width)) };
}

function fitPanel(
  { Plot, COLORS, fitText }: FigureKit,
  result: RobustResult,
  values: Float64Array,
  { from, to, binCount, at }: Window,
  densities: readonly (readonly number[] | undefined)[],
): Panel {
  const width = (to - from) / binCount;
  const heights = new Array<number>(binCount).fill(0);
  const dots = new Map<number, { x: number; weight: number }>();
  let hidden = 0;
  values.forEach((x, i) => {
    const share = (x - from) / (to - from);
    if (share < 0 || share >= 1) hidden++;
    else {
      heights[Math.floor(share * binCount)] += 1 / (values.length * width);
      dots.set(Math.floor(share * MOST_DOTS), { x, weight: result.observationWeights[i] });
    }
  });
  const tallest = Math.max(...heights);
  const top = 1.05 * Math.min(2 * tallest, Math.max(tallest, ...densities.flatMap((density) => density ?? [])));
  const [likeliest, robust] = densities.map((density) => density?.map((y, k) => [at[k], Math.min(y, top)]) ?? []);
  const isDiscrete = result.family === "poisson";
  const marker = isDiscrete && binCount <= 40 ? "dot" : undefined;
  return {
    title: "The data and the fits",
    isHalf: true,
    key: [
      { label: `tuning ${formatNumber(result.tuning, 2)}`, color: COLORS.main, symbol: "line" },
      { label: "maximum likelihood", color: COLORS.accent, symbol: "dashed" },
      { label: "data, paler with less weight", color: COLORS.ink, symbol: "dot" },
    ],
    plot: {
      x: {
        label: fitText(subjectOf(result), 150) + (hidden > 0 ? ` (${plural(hidden, "value")} off scale)` : ""),
        domain: [from, to],
        ticks: Math.max(-from, to) < 5000 ? 5 : 3,
      },
      y: { label: isDiscrete ? "Probability" : "Density", domain: [-0.08 * top, top] },
      color: { type: "linear", domain: [0, 1], range: ["#ffffff", COLORS.ink] },
      marks: [
        Plot.rectY(heights, {
          x1: (_, k) => from + k * width,
          x2: (_, k) => from + (k + 1) * width,
          y: (height) => height,
          fill: COLORS.light,
        }),
        Plot.line(likeliest, { stroke: COLORS.accent, strokeWidth: 1.5, strokeDasharray: "5,4", marker }),
        Plot.line(robust, { stroke: COLORS.main, strokeWidth: 2, marker }),
        Plot.dot([...dots.values()], {
          x: "x",
          y: -0.04 * top,
          r: 3.5,
          fill: "weight",
          stroke: COLORS.grey,
          strokeWidth: dots.size > 100 ? 0.2 : 0.8,
        }),
      ],
    },
  };
}

/** The p-value against the tuning, or without a test the first parameter. */
function pathPanel({ Plot, COLORS }: FigureKit, result: RobustResult): Panel {
  const { tuningPath = [], tuning, significance, alternative, coefficients } = result;
  const isStudent = leadsWithStudent(result);
  const points = tuningPath.map(({ tuning: b, estimates, pValue, studentPValue }) => {
    const p = (isStudent ? studentPValue : pValue) ?? Number.NaN;
    return [b, significance ? Math.max(p, LEAST_P_VALUE) : (estimates?.[0] ?? Number.NaN)];
  });
  const least = Math.min(significance ?? 1, ...points.map(([, p]) => p || 1));
  const decades = Math.ceil(-Math.log10(least));
  const every = Math.ceil(decades / 6);
  const ticks = Array.from({ length: Math.ceil(decades / every) + 1 }, (_, k) => Number(`1e-${k * every}`));
  const label = `${alternative === "two-sided" ? "" : "one-sided "}${isStudent ? "Student " : ""}p-value`;
  const tickFormat = (p: number): string => (p < 1e-3 ? p.toExponential(0) : String(p));
  return {
    title: significance ? "The p-value, by tuning" : `The ${coefficients[0].term}, by tuning`,
    isHalf: true,
    key: [
      { label: "tuning used", color: COLORS.ink, symbol: "line" },
      ...(significance ? [{ label: `p = ${significance}`, color: COLORS.grey, symbol: "dashed" as const }] : []),
    ],
    plot: {
      x: { label: "Tuning (0 is maximum likelihood)", domain: [0, Math.max(1, tuning)], ticks: 5 },
      y: significance
        ? {
            label: least > LEAST_P_VALUE ? label : `${label}, cut at ${LEAST_P_VALUE}`,
            type: "log",
            domain: [ticks.at(-1), 1],
            ticks,
            tickFormat,
          }
        : { label: coefficients[0].term, nice: true },
      marks: [
        Plot.ruleY(significance ? [significance] : [], { stroke: COLORS.grey, strokeDasharray: "5,4" }),
        Plot.ruleX([tuning], { stroke: COLORS.ink }),
        Plot.line(points, { stroke: COLORS.main, strokeWidth: 2, marker: "dot" }),
      ],
    },
  };
}
