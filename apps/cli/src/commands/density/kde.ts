import { fitKde, type KdeOptions, type KdeResult } from "@x/mixtures";
import { defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { numbersInput } from "../../command/inputs.js";
import { oneOrMoreOrWord } from "../../command/values.js";
import { formatNumber, formatPercent } from "../../report/format.js";
import { densityBlocks, describeModes, inWords, subjectOf } from "./parts/blocks.js";
import { contourPanels } from "./parts/contours.js";
import { curvePanel } from "./parts/curve.js";
import { DENSITY_FLAGS, KERNEL_FLAG, SAMPLE_FLAGS } from "./parts/flags.js";
import { observedRows } from "./parts/observed.js";

const RULES: Readonly<Record<NonNullable<KdeResult["bandwidthRule"]>, string>> = {
  sj: "the Sheather–Jones rule",
  "plug-in": "the plug-in rule",
  nrd0: "Silverman's rule of thumb",
  nrd: "the rule of thumb nrd",
  ucv: "unbiased cross-validation",
  bcv: "biased cross-validation",
  scott: "Scott's rule",
  normal: "the normal reference rule",
};

const BOUNDARIES = {
  reflect: "by reflection",
  transform: "by smoothing on a log or logit scale, which is the scale of the bandwidth",
  linear: "by a local linear boundary kernel",
} as const;

function describeMethod(fit: KdeResult): string {
  const { kernel, bandwidth, bandwidthRule, adjust, lower, upper, boundary, n, effectiveN } = fit;
  const source = `${bandwidthRule ? `from ${RULES[bandwidthRule]}` : "as given"}${adjust === 1 ? "" : `, times ${formatNumber(adjust)}`}`;
  const bounds = [lower !== undefined && `above ${lower}`, upper !== undefined && `below ${upper}`].filter(
    (text) => text !== false,
  );
  return [
    bandwidth === undefined
      ? `The kernel is gaussian, with the covariance matrix below, ${source}.`
      : `The kernel is ${kernel}, with a bandwidth (its standard deviation) of ${formatNumber(bandwidth)}, ${source}.`,
    fit.adaptive && "Each row's kernel is widened or narrowed from that by Abramson's rule.",
    boundary && `The estimate is kept ${inWords(bounds)} ${BOUNDARIES[boundary]}.`,
    effectiveN < n * (1 - 1e-9) && `The weights leave an effective sample size of ${formatNumber(effectiveN)}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export default defineCommand<KdeOptions, KdeResult>({
  summary: "show the shape of a sample by a kernel density estimate",
  details: "Each row is one observation, or with --count several equal ones. Bounds and other kernels need one column.",
  example: "example:faithful.csv --column eruptions --at 2,4.5",
  flags: {
    ...SAMPLE_FLAGS,
    bandwidth: {
      help: "the kernel's standard deviation, or a rule: sj (default), plug-in (default for several columns), nrd0, nrd, ucv, bcv, scott or normal",
      value: "RULE|H1,H2",
      parse: oneOrMoreOrWord,
    },
    adjust: numberFlag("multiply the bandwidth by this", "A"),
    kernel: KERNEL_FLAG,
    lower: numberFlag("the least value that can occur", "X"),
    upper: numberFlag("the greatest value that can occur", "X"),
    boundary: wordFlag("how the bounds are kept: reflect (default), transform or linear"),
    adaptive: toggle("widen the kernels where the data are sparse"),
    resamples: numberFlag("give pointwise bootstrap bands for the smoothed density, from this many resamples", "B"),
    confidence: FLAGS.confidence,
    ...DENSITY_FLAGS,
  },
  input: numbersInput,
  analyse: fitKde,
  report(fit, context) {
    const { bands, bandwidthMatrix, columns: names = [], grid } = fit;
    const level = bands && formatPercent(bands.confidence);
    return {
      answer: `The estimated density of ${subjectOf(fit)} has ${describeModes(fit)} (n = ${formatNumber(fit.n)}).`,
      blocks: [
        describeMethod(fit),
        bandwidthMatrix && {
          heading: "Bandwidth matrix",
          columns: ["", ...names],
          rows: bandwidthMatrix.map((row, j) => [names[j], ...row]),
        },
        ...densityBlocks(fit, { [`Lower ${level}`]: bands?.at?.lower, [`Upper ${level}`]: bands?.at?.upper }),
        bands &&
          `The ${level} limits come from ${bands.resamples} resamples at this bandwidth, and are ${bands.at ? "also " : ""}in the JSON result${bands.grid ? " and the picture" : ""}. They hold point by point for the smoothed density, which is the true one blurred by this kernel. The true density has higher peaks and lower troughs, and may lie outside them.${bands.grid ? " The picture leaves them out where fewer than about 5 observations are near." : ""}`,
      ],
      figure(kit) {
        const observed = observedRows(context, fit);
        const title = fit.method;
        if (bandwidthMatrix) return contourPanels(kit, fit, observed, { title: `${title}: highest-density regions` });
        const limits = bands?.grid;
        const band =
          limits && grid?.x.map((x, k) => (limits.sparse[k] ? { x } : { x, y1: limits.lower[k], y2: limits.upper[k] }));
        const fill = kit.COLORS.series[5];
        return [
          curvePanel(kit, fit, observed, {
            title,
            label: `Estimate, bandwidth ${formatNumber(fit.bandwidth, 3)}`,
            marks: band && [kit.Plot.areaY(band, { x: "x", y1: "y1", y2: "y2", fill, fillOpacity: 0.45, clip: true })],
            heights: band?.map(({ y2 }) => y2 ?? 0),
            key: band && [{ label: `${level} pointwise band for the smoothed density`, color: fill }],
          }),
        ];
      },
    };
  },
});
