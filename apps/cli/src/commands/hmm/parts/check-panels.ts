import type { Markish } from "@observablehq/plot";
import type { CheckedValue, HmmCheckResult } from "@x/hmm";
import type { Key, Panel } from "../../../figure/panel.js";
import { formatPercent } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";
import { MONTH_NAMES } from "./words.js";

const BAND = "#b9d9ec";

type Point = CheckedValue & { readonly x: number };

/** The record over the band of the realizations. On a log scale, values under `floor` are cut off. */
function overBand(
  { Plot, COLORS }: FigureKit,
  points: readonly Point[],
  isCurve: boolean,
  floor: number = -Infinity,
): Markish[] {
  const reaching = (field: "observed" | "simulated" | "upper"): Point[] =>
    points.filter((point) => (point[field] ?? Number.NaN) >= floor);
  const y1 = ({ lower }: Point): number => Math.max(floor, lower ?? floor);
  const isJoined = isCurve && reaching("upper").length > 1;
  return [
    isJoined
      ? Plot.areaY(reaching("upper"), { x: "x", y1, y2: "upper", fill: BAND })
      : Plot.ruleX(reaching("upper"), { x: "x", y1, y2: "upper", stroke: BAND, strokeWidth: 14 }),
    isJoined
      ? Plot.line(reaching("simulated"), { x: "x", y: "simulated", stroke: COLORS.main })
      : Plot.text(reaching("simulated"), {
          x: "x",
          y: "simulated",
          text: () => "—",
          fill: COLORS.main,
          fontSize: 14,
          fontWeight: "bold",
        }),
    Plot.dot(reaching("observed"), { x: "x", y: "observed", fill: COLORS.ink, r: points.length > 50 ? 2 : 2.8 }),
  ];
}

/** Spells, monthly totals and annual maxima: the record against the model. */
export function checkPanels(
  kit: FigureKit,
  { spells, byMonth, annualMaxima, confidence }: HmmCheckResult,
): (Panel | false)[] {
  const { COLORS } = kit;
  const observed: Key = { label: "Observed", color: COLORS.ink, symbol: "dot" };
  const key: Key[] = [
    observed,
    { label: "Model", color: COLORS.main, symbol: "line" },
    { label: `${formatPercent(confidence)} band`, color: BAND },
  ];

  const survival = (kind: "dry" | "wet", title: string): Panel | false => {
    const points = spells[kind].map(({ length, survival }) => ({ x: length, ...survival }));
    const floor =
      0.5 /
      Math.max(
        5,
        spells[kind].reduce((count, { observed }) => count + (observed ?? 0), 0),
      );
    const ticks = [1, 0.1, 0.01, 0.001, 1e-4, 1e-5].filter((tick) => tick >= floor);
    const x = {
      label: "Length, days",
      ticks: 6,
      inset: 6,
      tickFormat: (length: number) => (Number.isInteger(length) ? String(length) : ""),
    };
    const y = {
      type: "log",
      label: "Share at least this long",
      domain: [floor, 1],
      ticks,
      tickFormat: "~g",
      grid: true,
    } as const;
    return (
      points.length > 0 && {
        title,
        isHalf: true,
        key,
        plot: { height: 260, marginLeft: 76, x, y, marks: overBand(kit, points, true, floor) },
      }
    );
  };
  const monthly = (field: "meanTotal" | "wetFraction", title: string, label: string): Panel | false => {
    const points = byMonth.map((month, x) => ({ x, ...month[field] }));
    const tickFormat = (i: number): string => MONTH_NAMES[byMonth[i].month - 1].slice(0, byMonth.length > 8 ? 1 : 3);
    const x = { type: "point", domain: points.map((point) => point.x), tickFormat, label: "Month" } as const;
    const plot = {
      height: 260,
      x,
      y: { label, zero: true, grid: true, nice: true },
      marks: overBand(kit, points, false),
    };
    return (
      points.some((point) => point.observed !== null) && {
        title,
        isHalf: true,
        isExtra: field === "wetFraction",
        key,
        plot,
      }
    );
  };
  const maxima = annualMaxima.map((maximum) => ({ x: maximum.returnPeriod, ...maximum }));
  const longest = maxima.length + 1;
  const periods = (longest > 200 ? [1, 10, 100, 1000, 10_000] : [1, 2, 5, 10, 20, 50, 100, 200]).filter(
    (tick) => tick <= longest,
  );
  return [
    survival("dry", "Dry spells"),
    survival("wet", "Wet spells"),
    monthly("meanTotal", "Monthly totals", "Mean total"),
    maxima.length > 0 && {
      title: "Annual maxima",
      isHalf: true,
      key,
      plot: {
        height: 260,
        x: {
          type: "log",
          label: "Return period, years",
          domain: [1, longest],
          ticks: periods,
          tickFormat: "d",
          inset: 8,
        },
        y: { label: "Wettest day of the year", zero: true, grid: true, nice: true },
        marks: overBand(kit, maxima, true),
      },
    },
    monthly("wetFraction", "Wet days", "Share of days"),
  ];
}
