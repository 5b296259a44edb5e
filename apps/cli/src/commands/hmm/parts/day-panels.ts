import type { Panel } from "../../../figure/panel.js";
import type { FigureKit } from "../../../report/report.js";
import { MONTH_NAMES } from "./words.js";

/** A day to draw. `date` is YYYY-MM-DD, or the day's number in a record without dates. */
interface Day {
  readonly date: string | number;
  readonly state: number;
  readonly precipitation: number | null;
}

const DAYS_IN_PANEL = 366;
/** Single days cannot be told apart over a longer span. */
export const MOST_DAYS_DRAWN = 3 * DAYS_IN_PANEL;

/** From sand to deep blue, since states are numbered from dry to wet. */
function stateColor(state: number, stateCount: number): string {
  const stops = [
    [240, 216, 152],
    [127, 205, 187],
    [44, 127, 184],
    [37, 40, 120],
  ];
  const at = (3 * (state - 1)) / Math.max(1, stateCount - 1);
  const k = Math.min(2, Math.floor(at));
  return `rgb(${stops[k].map((level, i) => Math.round(level + (at - k) * (stops[k + 1][i] - level))).join(",")})`;
}

/** Whether a day is not the morrow of another. Only whole months and long gaps are ever skipped. */
function isApart({ date: before }: Day, { date: after }: Day): boolean {
  const rank = (date: Day["date"]): number => {
    if (typeof date === "number") return date;
    const [year, month, day] = date.split("-").map(Number);
    return 372 * year + 31 * month + day;
  };
  return rank(after) - rank(before) > 4;
}

/** Daily bars over a ribbon of states, a year's worth of days in each panel. */
export function dayPanels(
  { Plot, COLORS }: FigureKit,
  title: string,
  all: readonly Day[],
  stateCount: number,
): Panel[] {
  const top = all.reduce((most, { precipitation }) => Math.max(most, precipitation ?? 0), 0) || 1;
  const panelCount = Math.ceil(all.length / DAYS_IN_PANEL);
  const size = Math.ceil(all.length / panelCount);
  return Array.from({ length: panelCount }, (_, panel) => {
    const days = all.slice(panel * size, (panel + 1) * size).map((day, x) => ({ ...day, x, end: x + 1 }));
    const breaks = days.filter((day, x) => x > 0 && isApart(days[x - 1], day));
    const starts = days.filter(({ state }, x) => x === 0 || state !== days[x - 1].state);
    const runs = starts.map((day, k) => ({ ...day, end: starts[k + 1]?.x ?? days.length }));
    const missing = days.filter(({ precipitation }) => precipitation === null);
    const months = days.filter(({ date }) => String(date).endsWith("-01"));
    // A gap can bring the starts of two months too close for their names.
    const firsts = months.filter(({ x }, k) => k === 0 || x - months[k - 1].x > 20);
    const ticks = (firsts.length > 2 ? firsts : days.filter(({ x }) => x % Math.ceil(size / 7) === 0)).map(
      ({ x }) => x,
    );
    const tickFormat = (x: number, k: number): string => {
      const [year, month, day] = String(days[x].date).split("-");
      if (month === undefined) return year;
      const isNewYear = k === 0 || !String(days[ticks[k - 1]].date).startsWith(year);
      return `${firsts.length > 2 ? "" : `${Number(day)} `}${MONTH_NAMES[Number(month) - 1]}${isNewYear ? `\n${year}` : ""}`;
    };
    const span = { x1: "x", x2: "end" };
    const states = Array.from({ length: stateCount }, (_, k) => ({
      label: `State ${k + 1}`,
      color: stateColor(k + 1, stateCount),
    }));
    return {
      title: `${title}, ${days[0].date} to ${days[days.length - 1].date}`,
      key: [...states, ...(missing.length > 0 ? [{ label: "Missing", color: COLORS.light }] : [])],
      plot: {
        height: 200,
        x: { domain: [0, size], ticks, tickFormat, label: typeof days[0].date === "number" ? "Day" : null },
        y: { domain: [-0.15 * top, top], label: "Daily amount", ticks: 4, grid: true },
        marks: [
          Plot.rect(missing, { ...span, y1: 0, y2: top, fill: COLORS.light }),
          Plot.rect(runs, {
            ...span,
            y1: -0.15 * top,
            y2: -0.03 * top,
            fill: ({ state }: Day) => stateColor(state, stateCount),
            shapeRendering: "crispEdges",
          }),
          Plot.rect(
            days.filter(({ precipitation }) => precipitation),
            { ...span, y1: 0, y2: "precipitation", fill: COLORS.ink },
          ),
          Plot.ruleX(breaks, { x: "x", stroke: COLORS.grey, strokeDasharray: "4 3" }),
        ],
      },
    };
  });
}
