import { sampleQuantiles } from "@x/core";
import type { SerialResult } from "@x/divergence";
import type { Panel } from "../../../figure/panel.js";
import { plural } from "../../../report/format.js";
import type { FigureKit } from "../../../report/report.js";
import { oddestWords, spellWord } from "./serial-words.js";

const MOST_STRETCHES = 700;
/** As many as leave room for a label under each. */
const MOST_BARS = 39;

/** The positions of the lowest and highest value in each stretch, which draw as the whole series would. */
function outline(values: Float64Array): number[] {
  const size = Math.ceil(values.length / MOST_STRETCHES);
  const positions = new Set<number>();
  for (let start = 0; start < values.length; start += size) {
    let [low, high] = [start, start];
    for (let i = start; i < Math.min(values.length, start + size); i++) {
      if (values[i] < values[low]) low = i;
      if (values[i] > values[high]) high = i;
    }
    positions.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...positions];
}

/** The series with its cuts. Wild values are drawn at the edge, or they would press the cuts into one line. */
export function seriesPanel({ Plot, COLORS }: FigureKit, { cuts, column }: SerialResult, values: Float64Array): Panel {
  const [low, high] = sampleQuantiles(values, [0.05, 0.95]);
  const reach = 2 * (high - low) || Infinity;
  const [floor, ceiling] = [Math.min(low, cuts[0]) - reach, Math.max(high, cuts[cuts.length - 1]) + reach];
  const wild = values.filter((value) => value < floor || value > ceiling).length;
  return {
    title: `The series and its cuts${wild > 0 ? ` (${plural(wild, "far value")} drawn at the edge)` : ""}`,
    key: [{ label: "Cuts between symbols", color: COLORS.ink, symbol: "dashed" }],
    plot: {
      height: 240,
      x: { label: "Position in the series" },
      y: { label: column, nice: true, ticks: 5 },
      marks: [
        Plot.line(outline(values), {
          x: (i) => i + 1,
          y: (i) => Math.max(floor, Math.min(ceiling, values[i])),
          stroke: COLORS.grey,
          strokeWidth: values.length > 300 ? 0.7 : 1.4,
        }),
        Plot.ruleY(cuts, { stroke: COLORS.ink, strokeDasharray: "5 3" }),
      ],
    },
  };
}

/** Every word's residual, and where they are too many to label, the largest again with their labels. */
export function residualPanels({ signedBars }: FigureKit, result: SerialResult): Panel[] {
  const { pearson } = result.residuals;
  const bars = (title: string, words: readonly number[]): Panel =>
    signedBars(
      {
        title,
        labels: words.map((word) => spellWord(result, word)),
        xLabel: "Word (earliest symbol first; 1 is the lowest)",
        yLabel: "Pearson residual",
      },
      words.map((word) => pearson[word]),
      ["Too common", "Too rare"],
    );
  const all = bars("Each word against independence", [...pearson.keys()]);
  if (pearson.length <= MOST_BARS) return [all];
  const oddest = oddestWords(result, 24).sort((a, b) => pearson[b] - pearson[a]);
  const drawn: number[] = [...(all.plot.x?.domain ?? [])];
  const ticks = drawn.filter((bar) => bar % Math.ceil(drawn.length / 18) === 0);
  const overview = { ...all, plot: { ...all.plot, x: { ...all.plot.x, ticks } } };
  return [overview, bars(`The ${oddest.length} words furthest from independence`, oddest)];
}
