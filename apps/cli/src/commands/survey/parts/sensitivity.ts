import { chiSquaredUpper } from "@x/core";
import type { CorrectedHypothesis, Correction } from "@x/survey";
import type { Panel } from "../../../figure/panel.js";
import { formatNumber } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";

export const CORRECTIONS: Readonly<Record<Correction, string>> = {
  direct: "direct correction",
  closedForm: "closed-form bound",
  eigenvalue: "eigenvalue bound",
  cell: "cell bound",
};

/** The p-value of X² at every design effect that a reader might assume. */
export function sensitivityPanel(
  { Plot, COLORS }: FigureKit,
  title: string,
  { tests, corrections }: CorrectedHypothesis,
): Panel | undefined {
  const [statistic, df] = [Number(tests.pearson.statistic), tests.pearson.df];
  if (!df) return undefined;
  const at = (effect: number): { effect: number; p: number } => ({
    effect,
    p: chiSquaredUpper(statistic / effect, df),
  });
  const marked = (Object.keys(CORRECTIONS) as Correction[]).flatMap((name, k) => {
    const effect = corrections[name];
    return effect === null
      ? []
      : [
          {
            ...at(effect),
            color: COLORS.series[[1, 2, 3, 6][k]],
            label: `${CORRECTIONS[name]}, ${formatNumber(effect, 3)}`,
          },
        ];
  });
  const effects = marked.map(({ effect }) => effect);
  const [least, most] = [Math.min(1, ...effects) / 1.5, Math.max(2, ...effects) * 1.5];
  const floor = Math.max(1e-8, Math.min(1e-3, ...marked.map(({ p }) => p / 10)));
  const curve = Array.from({ length: 301 }, (_, i) => at(least * (most / least) ** (i / 300)));
  const y = ({ p }: { p: number }): number => Math.max(floor, p);
  const ticks = [0.01, 0.1, 1, 10, 100, 1000]
    .flatMap((unit) => [unit, 2 * unit, 5 * unit])
    .filter((tick) => tick >= least && tick <= most);
  return {
    title,
    key: [
      ...marked.map(({ label, color }) => ({ label, color, symbol: "dot" as const })),
      { label: "5% level", color: COLORS.grey, symbol: "dashed" },
    ],
    plot: {
      x: {
        label: "Assumed design effect",
        type: "log",
        domain: [least, most],
        ticks,
        tickFormat: (tick: number) => formatNumber(tick),
      },
      y: {
        label: `p-value of X²${curve[0].p < floor ? ` (cut off at ${formatNumber(floor, 1)})` : ""}`,
        type: "log",
        domain: [floor, 1],
        grid: true,
        ticks: Array.from({ length: 9 }, (_, k) => Number(`1e-${k}`)).filter((tick) => tick >= floor),
        tickFormat: (tick: number) => formatNumber(tick, 1),
      },
      marks: [
        Plot.ruleY([0.05], { stroke: COLORS.grey, strokeDasharray: "4 3", strokeWidth: 1.5 }),
        Plot.line(
          curve.filter(({ p }) => p >= floor),
          { x: "effect", y, stroke: COLORS.main, strokeWidth: 2 },
        ),
        Plot.ruleX(marked, { x: "effect", y1: floor, y2: y, stroke: "color" }),
        Plot.dot(marked, { x: "effect", y, fill: "color", r: 5 }),
      ],
    },
  };
}
