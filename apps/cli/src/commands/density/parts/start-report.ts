// The report on a density estimate with a parametric start.
import type { ExtendedNumber } from "@x/core";
import {
  type FittedStart,
  fitKde,
  type HjortGladOptions,
  type HjortGladResult,
  type MultinormalComponent,
  type NormalComponent,
  toDistribution,
} from "@x/mixtures";
import type { Context } from "../../../command/command.js";
import type { Panel } from "../../../figure/panel.js";
import type { Columns } from "../../../input/rows.js";
import { evidence, formatNumber, formatPercent, plural, statePValue } from "../../../report/format.js";
import type { Block, Cell, FigureKit, Report } from "../../../report/report.js";
import { densityBlocks, describeModes, inWords, subjectOf } from "./blocks.js";
import { componentsTable, jointComponentsTables } from "./components.js";
import { contourPanels } from "./contours.js";
import { curvePanel, DENSITY_MARGIN, dataAxis, type Span, spanOf } from "./curve.js";
import { observedRows } from "./observed.js";

const FITS = { likelihood: "maximum likelihood", moments: "moments", robust: "its median and MAD" } as const;
const NAMES: Readonly<Record<string, string>> = {
  weibull: "Weibull",
  laplace: "Laplace",
  gumbel: "Gumbel",
  student: "Student t",
};

const nameOf = ({ family }: Pick<FittedStart, "family">): string => NAMES[family] ?? family;
const cells = (values?: readonly (ExtendedNumber | null)[]): Cell[] | undefined =>
  values?.map((value) => (value === null ? undefined : Number(value)));

function startBlocks({ start, startFit, columns: names = [], candidates }: HjortGladResult): Block[] {
  const { family, components, covariance, ...parameters } = start;
  const source = startFit ? `fitted by ${FITS[startFit]}` : "as given";
  const values = Object.entries(parameters).map(([name, value]) => `${name} ${formatNumber(Number(value), 6)}`);
  const joint = (components ?? [{ weight: 1, mean: start.mean, covariance }]) as readonly MultinormalComponent[];
  const what = components ? `a mixture of ${plural(components.length, "normal")}` : nameOf(start);
  return [
    family === "uniform"
      ? "The start is uniform, so this is the plain kernel estimate."
      : `The start is ${what}, ${source}${components || covariance ? "" : `: ${inWords(values)}`}.`,
    ...(names.length > 1
      ? jointComponentsTables(joint, names)
      : [components && componentsTable(components as readonly NormalComponent[])]),
    candidates && {
      heading: "Starts that were tried",
      columns: ["Family", "Parameters", "Log likelihood", "BIC"],
      rows: candidates.map((one) => [nameOf(one), String(one.parameterCount), one.logLikelihood, one.bic]),
      decimals: 1,
      note: "Smaller BIC is better.",
    },
  ];
}

function describeCorrection({
  bandwidth,
  bandwidthRule,
  kernel,
  floor,
  integral,
  columns: names = [],
  start,
}: HjortGladResult): string {
  if (bandwidth === "Infinity") return "The bandwidth is infinite, so the estimate is the start itself.";
  const size = `${formatNumber(bandwidth)}${names.length > 1 ? " times the data's spread" : ""}`;
  const kernelText = `The kernel is ${kernel}, with a bandwidth of ${size}, ${bandwidthRule ? `from the ${bandwidthRule} rule` : "as given"}.`;
  if (start.family === "uniform") return kernelText;
  const floorText =
    floor === null ? "The start has no floor." : `The start has a floor at ${floor} normal standard deviations.`;
  return `${kernelText} ${floorText} The raw estimate had mass ${formatNumber(integral)}, and was divided by that.`;
}

function describeZ({ band, tests, diagnostic, z, start }: HjortGladResult): Block {
  if (band && tests) {
    const range =
      band.level === undefined
        ? `${formatNumber(band.from)} to ${formatNumber(band.to)}`
        : `where its density is at least ${formatNumber(band.level)}`;
    return `The largest |z| over the start's central 95% (${range}) is ${formatNumber(tests.start.statistic, 3)}. In ${formatPercent(band.confidence)} of samples drawn from the start it stays under ${formatNumber(band.limit, 3)}.`;
  }
  const hasScores = start.family !== "uniform" && (diagnostic !== undefined || z?.some((value) => value !== null));
  return (
    hasScores &&
    `The score z shows where the data are denser (above 0) or sparser than the start. It holds point by point, and is conservative at a wide bandwidth: under a true start it passes ±1.96 less often than 5% of the time. It means little near a bound, where it runs low, and where the start expects almost no data.${diagnostic ? " --plot draws it, and" : ""} --resamples gives a calibrated test.`
  );
}

function zPanel(
  { Plot, COLORS }: FigureKit,
  { grid, diagnostic, band, columns: names = [] }: HjortGladResult,
  span: Span,
): Panel {
  const points = (grid?.x ?? [])
    .map((x, k) => [x, Number(diagnostic?.z[k] ?? Number.NaN)])
    .filter(([x]) => x >= span[0] && x <= span[1]);
  const limit = band && band.limit !== "Infinity" ? Number(band.limit) : undefined;
  const evenly = Array.from({ length: 100 }, (_, k) => span[0] + ((span[1] - span[0]) * (k + 0.5)) / 100);
  const sizes = evenly
    .flatMap((place) => points.filter(([x]) => x >= place).slice(0, 1))
    .map(([, z]) => Math.abs(z))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  // Far in a tail z has no bound, and must not flatten the rest.
  const reach =
    1.15 * Math.max(3, limit ?? 0, Math.min(sizes.at(-1) ?? 0, 2 * (sizes[Math.floor(0.8 * sizes.length)] ?? 0)));
  const line = points.map(([x, z]) => [x, Math.max(-2 * reach, Math.min(2 * reach, z))]);
  const isBanded = band !== undefined && limit !== undefined;
  const box = isBanded ? [{ x1: band.from, x2: band.to, y1: -limit, y2: limit }] : [];
  return {
    title: "Where the data depart from the start",
    key: [
      { label: "z", color: COLORS.main, symbol: "line" },
      { label: "±1.96, pointwise", color: COLORS.grey, symbol: "dashed" },
      ...(isBanded ? [{ label: `${formatPercent(band.confidence)} simultaneous band`, color: COLORS.light }] : []),
    ],
    plot: {
      height: 210,
      marginLeft: DENSITY_MARGIN,
      x: dataAxis(names[0], span),
      y: { label: "z", domain: [-reach, reach], ticks: 5 },
      marks: [
        Plot.rect(box, { x1: "x1", x2: "x2", y1: "y1", y2: "y2", fill: COLORS.light, clip: true }),
        Plot.ruleY([0], { stroke: COLORS.grey }),
        Plot.ruleY([-1.96, 1.96], { stroke: COLORS.grey, strokeDasharray: "4 3" }),
        Plot.line(line, { stroke: COLORS.main, strokeWidth: 2, clip: true }),
      ],
    },
  };
}

function panels(
  kit: FigureKit,
  fit: HjortGladResult,
  context: Context<HjortGladOptions, Columns>,
): (Panel | undefined)[] {
  const observed = observedRows(context, fit);
  const title = `Density estimate with the ${nameOf(fit.start)} start`;
  if (observed.names.length > 1) return contourPanels(kit, fit, observed, { title });
  const span = spanOf(toDistribution(fit));
  if (fit.distribution.kind !== "hjort-glad") return [curvePanel(kit, fit, observed, { title })];
  const start = toDistribution({ distribution: { formatVersion: 1, kind: "parametric", start: fit.start } });
  const { column, columns, weights, count } = context.options;
  const isConstant = observed.columns[0].every((x, _, all) => x === all[0]);
  const plain = fitKde(context.data, {
    column,
    columns,
    weights,
    count,
    grid: 0,
    bandwidth: isConstant ? Number(fit.bandwidth) : "sj",
  });
  const curves = [
    { label: "Start", color: kit.COLORS.accent, isDashed: true, at: start.pdf },
    { label: "Plain kernel estimate", color: kit.COLORS.series[2], at: toDistribution(plain).pdf },
  ];
  return [curvePanel(kit, fit, observed, { title, curves, span }), fit.diagnostic && zPanel(kit, fit, span)];
}

export function startReport(fit: HjortGladResult, context: Context<HjortGladOptions, Columns>): Report {
  const { bandwidths, tests } = fit;
  const pValue = tests?.start.pValue;
  const verdict = pValue
    ? ` There is ${evidence(pValue)} that the data depart from the start (resampled ${statePValue(pValue)}).`
    : "";
  return {
    answer: `With the ${nameOf(fit.start)} start, the estimated density of ${subjectOf(fit)} has ${describeModes(fit)} (n = ${formatNumber(fit.n)}).${verdict}`,
    blocks: [
      ...startBlocks(fit),
      describeCorrection(fit),
      bandwidths && {
        heading: "Bandwidths",
        columns: ["Rule", "Bandwidth"],
        rows: Object.entries(bandwidths).map(([rule, value]) => [rule === "plugIn" ? "plug-in" : rule, value]),
      },
      ...densityBlocks(fit, {
        Start: cells(fit.startDensity),
        Correction: cells(fit.correctionFactor),
        z: cells(fit.z),
      }),
      describeZ(fit),
    ],
    figure: (kit) => panels(kit, fit, context),
  };
}
