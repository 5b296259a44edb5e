import { type AkmOptions, type AkmResult, fitAkm, type NormalComponent, toDistribution } from "@x/mixtures";
import { defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag, wordFlag } from "../../command/flags.js";
import { FlagFault, list, number } from "../../command/values.js";
import type { Panel } from "../../figure/panel.js";
import { formatNumber, plural } from "../../report/format.js";
import type { Block, FigureKit } from "../../report/report.js";
import { densityBlocks, describeModes, subjectOf } from "./parts/blocks.js";
import { CLASS_FLAGS, classBlocks, classifyingInput, withFileRows, writeClasses } from "./parts/classes.js";
import { componentsTable } from "./parts/components.js";
import { curvePanel, dataAxis, spanOf } from "./parts/curve.js";
import { DENSITY_FLAGS, SAMPLE_FLAGS } from "./parts/flags.js";
import { type Observed, observedRows } from "./parts/observed.js";

const NAMES = { mixture: "Mixture", kernel: "Filtered kernel estimate" } as const;

const RULES = {
  gain: "A step is kept if its gain in log likelihood is 3 or more.",
  threshold: "A step is kept if its change reaches the threshold.",
  bootstrap: "A step is kept if its gain is significant by the bootstrap.",
  fixed: "The number of components was given.",
} as const;

export default defineCommand<AkmOptions, AkmResult>({
  summary: "estimate a density with both sharp peaks and long tails, by alternating kernel and mixture estimates",
  details: "Each row is one observation of one column, or with --count several equal ones.",
  example: "example:faithful.csv --column waiting --at 55,80",
  flags: {
    ...SAMPLE_FLAGS,
    columns: { ...FLAGS.columns, help: "the same as --column: this method takes only one", value: "A" },
    estimator: wordFlag("which estimate to describe: mixture (default) or kernel"),
    components: numberFlag("run to exactly this many components", "M"),
    maxComponents: numberFlag("never go past this many (default: 10)", "M"),
    threshold: numberFlag("go on while a step changes the standardised mixture by this much", "C"),
    resamples: numberFlag("go on while a step is significant against this many samples", "B"),
    significance: FLAGS.significance,
    filter: {
      help: "give only the kernel estimate that this mixture filters",
      value: "WEIGHT:MEAN:SD,...",
      parse: (text) => list(text).map(component),
    },
    ...CLASS_FLAGS,
    ...DENSITY_FLAGS,
  },
  input: classifyingInput,
  analyse: withFileRows(fitAkm),
  write: writeClasses,
  report(fit, context) {
    const { estimator, components, bandwidth, logLikelihood, stoppingRule } = fit;
    const caution =
      "These shape the curve. Their number is no estimate of the number of subpopulations: for that, use xstat density mixture.";
    return {
      answer: `The ${NAMES[estimator].toLowerCase()} for ${subjectOf(fit)} has ${describeModes(fit)} (${plural(components.length, "component")}, n = ${formatNumber(fit.n)}).`,
      blocks: [
        componentsTable(components, stoppingRule ? caution : "As given in --filter."),
        `Each component's kernels have ${formatNumber(bandwidth)} times its standard deviation. The mixture's log likelihood is ${formatNumber(logLikelihood, 7)}${stoppingRule ? ", which is not a maximum: the fit is by least squares" : ""}.`,
        stepsTable(fit),
        ...classBlocks(fit),
        ...densityBlocks(fit),
      ],
      figure: (kit) => panels(kit, fit, observedRows(context, fit)),
    };
  },
});

function component(text: string): NormalComponent {
  const parts = text.split(":");
  if (parts.length !== 3) throw new FlagFault("needs weight:mean:sd for each component, as in 0.4:2:0.3,0.6:4:0.5.");
  const [weight, mean, sd] = parts.map(number);
  return { weight, mean, sd };
}

function stepsTable({ steps, stoppingRule, thresholdRange }: AkmResult): Block {
  if (!stoppingRule) return undefined;
  const [lower, upper] = thresholdRange ?? [];
  const limit = upper === "Infinity" ? "" : ` and up to ${formatNumber(upper, 3)}`;
  const range = thresholdRange ? ` Any --threshold above ${formatNumber(lower, 3)}${limit} stops at this size.` : "";
  return {
    heading: "Steps",
    columns: ["Components", "Log likelihood", "Bandwidth", "Gain", "Change", "p-value"],
    rows: steps.map(({ components, logLikelihood, bandwidth, gain, change, pValue }) => [
      String(components.length),
      logLikelihood,
      bandwidth,
      gain,
      change,
      { pValue },
    ]),
    note: `Gain and change are those of the step to one more component; the gain limits the sway of far values. ${RULES[stoppingRule]}${range}`,
  };
}

/** As in Priebe and Marchette (2000), figures 3 to 5. */
function panels(kit: FigureKit, fit: AkmResult, observed: Observed): Panel[] {
  const { Plot, COLORS } = kit;
  const { components, estimator, estimates } = fit;
  const other = estimator === "mixture" ? "kernel" : "mixture";
  const span = spanOf(toDistribution(estimates.kernel));
  const curves = [
    { label: NAMES[other], color: COLORS.accent, isDashed: true, at: toDistribution(estimates[other]).pdf },
  ];
  const shown = components.filter(({ mean }) => mean >= span[0] && mean <= span[1]);
  const bars = shown.map(({ weight, mean, sd }) => ({
    y: weight,
    x: mean,
    x1: Math.max(span[0], mean - sd),
    x2: Math.min(span[1], mean + sd),
  }));
  const top = 1.15 * Math.max(...components.map(({ weight }) => weight));
  return [
    curvePanel(kit, fit, observed, { title: fit.method, label: NAMES[estimator], curves, span }),
    {
      title: "Components: mean ± 1 standard deviation",
      plot: {
        height: 200,
        x: dataAxis(observed.names[0], span),
        y: { label: "Weight", domain: [0, top], ticks: 4, grid: true },
        marks: [
          Plot.ruleY(bars, { y: "y", x1: "x1", x2: "x2", stroke: COLORS.main, strokeWidth: 2 }),
          Plot.dot(bars, { x: "x", y: "y", fill: COLORS.main, r: 4 }),
        ],
      },
    },
  ];
}
