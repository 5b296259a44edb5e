import {
  fitLsmde,
  type JointDistribution,
  type LsmdeOptions,
  type LsmdePathFit,
  type LsmdeResult,
  toDistribution,
} from "@x/mixtures";
import { defineCommand } from "../../command/command.js";
import { numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { numbersInput } from "../../command/inputs.js";
import { numbers } from "../../command/values.js";
import type { Panel } from "../../figure/panel.js";
import { formatNumber, plural } from "../../report/format.js";
import type { FigureKit } from "../../report/report.js";
import { densityBlocks, describeModes, subjectOf } from "./parts/blocks.js";
import { contourPanels } from "./parts/contours.js";
import { dataAxis, spanOf } from "./parts/curve.js";
import { DENSITY_FLAGS, SAMPLE_FLAGS } from "./parts/flags.js";
import { observedRows } from "./parts/observed.js";
import { DISC_KEY, discs, RIGHT_MARGIN, shortNumber, stemPanel, trialsPanel } from "./parts/sparse-figure.js";
import {
  COMPONENT_BANDWIDTH_FLAG,
  describeBandwidth,
  formatScales,
  heaviest,
  weightsTable,
} from "./parts/sparse-report.js";

export default defineCommand<LsmdeOptions, LsmdeResult>({
  summary: "reduce a sample to a few normal or exponential components, by least squares",
  details:
    "Each row is one observation, or with --count several equal ones. The number of components is found, not given. For lifetimes use --kernel exponential.",
  example: "example:faithful.csv --column waiting --bandwidth-path 2,3,4,6,9",
  flags: {
    ...SAMPLE_FLAGS,
    bandwidth: COMPONENT_BANDWIDTH_FLAG,
    kernel: wordFlag("gaussian (default), or exponential for positive lifetimes"),
    mesh: numberFlag("put the centres on a mesh of this many points an axis (default: on the rows)", "M"),
    constraint: wordFlag("on the weights: simplex (default); with a mesh also sum (any sign) or none (any total)"),
    bandwidthPath: { help: "also fit at each of these bandwidths", value: "H1,H2", parse: numbers },
    refine: toggle("for exponentials, also fit by maximum likelihood from the clusters"),
    ...DENSITY_FLAGS,
  },
  input: numbersInput,
  analyse: fitLsmde,
  report(fit, context) {
    const { components, clusters, refined, bandwidth, bandwidthPath, crossValidation } = fit;
    const reach = bandwidth === null ? "with means within a factor of 2.7" : "less than a bandwidth apart";
    return {
      answer: answer(fit),
      blocks: [
        describeMethod(fit, context.options),
        weightsTable("Components", components, fit),
        clusters &&
          clusters.length < components.length &&
          weightsTable(
            "Clusters",
            clusters,
            fit,
            `Components ${reach} are pooled here, since their separate weights mean little.`,
          ),
        refined &&
          weightsTable(
            "Maximum likelihood, started from the clusters",
            refined.components,
            fit,
            `The log-likelihood is ${formatNumber(refined.logLikelihood, 7)}. All other figures here are of the least squares fit.`,
          ),
        bandwidthPath && {
          heading: "Other bandwidths",
          columns: ["Bandwidth", "Components", "Q"],
          rows: bandwidthPath.map((one) => [formatScales(one.bandwidth), one.components.length, one.objective]),
          note: "Q falls as the bandwidth does, so it cannot choose one. The picture and the JSON result have the weights.",
        },
        ...densityBlocks(fit),
      ],
      figure(kit) {
        const observed = observedRows(context, fit);
        const title = fit.method;
        const rival = refined && { label: "Maximum likelihood", pdf: toDistribution(refined).pdf };
        const marks = (j: number, k: number): ReturnType<typeof discs> => discs(kit, components, j, k);
        return [
          ...(observed.names.length === 1
            ? [stemPanel(kit, fit, observed, { title, isLog: bandwidth === null, rival })]
            : contourPanels(kit, fit, observed, { title, marks, key: [DISC_KEY] })),
          bandwidthPath && pathPanel(kit, fit, bandwidthPath),
          crossValidation && bandwidth !== null && trialsPanel(kit, crossValidation, bandwidth),
        ];
      },
    };
  },
});

function answer(fit: LsmdeResult): string {
  const { components, clusters, kernel, n } = fit;
  const size = plural(components.length, `${kernel === "gaussian" ? "normal" : "exponential"} component`);
  const pooled = clusters && clusters.length < components.length ? ` in ${plural(clusters.length, "cluster")}` : "";
  const shape = kernel === "gaussian" ? ` It has ${describeModes(fit)}.` : "";
  return `The density of ${subjectOf(fit)} is estimated by ${size}${pooled} (n = ${formatNumber(n)}).${shape}`;
}

function describeMethod(fit: LsmdeResult, { mesh }: LsmdeOptions): string {
  const { bandwidth, crossValidation, constraint, objective, gap } = fit;
  return [
    bandwidth === null
      ? "The fit is on the log scale, and needs no bandwidth."
      : describeBandwidth(bandwidth, crossValidation),
    mesh !== undefined && `The centres lie on a mesh of ${mesh} points${Array.isArray(bandwidth) ? " an axis" : ""}.`,
    constraint !== "simplex" && `The weights may be negative${constraint === "none" ? ", and need not sum to 1" : ""}.`,
    `The objective Q is ${formatNumber(objective, 6)}${gap === null ? "" : `, certified to lie within ${formatNumber(gap, 2)} of its minimum`}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The centres, on the first column, against the bandwidth. */
function pathPanel({ Plot, COLORS }: FigureKit, fit: LsmdeResult, path: readonly LsmdePathFit[]): Panel {
  const first = (value: LsmdeResult["bandwidth"]): number => Number([value].flat()[0]);
  const dotsOf = ({ bandwidth, components }: LsmdePathFit | LsmdeResult, fill: string): ReturnType<typeof Plot.dot> =>
    Plot.dot(
      heaviest(components, 500).map(([, component]) => component),
      {
        x: ({ mean }) => first(mean),
        y: () => first(bandwidth),
        r: { value: ({ weight }) => 14 * Math.sqrt(Math.min(1, Math.abs(weight))), scale: false },
        fill,
        fillOpacity: 0.55,
        stroke: fill,
        clip: true,
      },
    );
  const isLine = typeof fit.bandwidth === "number";
  const whole = toDistribution<JointDistribution>(fit);
  const span = spanOf(isLine ? toDistribution(fit) : whole.marginal(0));
  const levels = [...new Set([...path, ...(isLine ? [fit] : [])].map(({ bandwidth }) => first(bandwidth)))].sort(
    (a, b) => b - a,
  );
  return {
    title: "Centres at each bandwidth, with area by weight",
    key: isLine ? [{ label: "The fit above", color: COLORS.accent, symbol: "dot" }] : [],
    plot: {
      height: Math.min(900, 70 + 32 * levels.length),
      marginRight: RIGHT_MARGIN,
      x: dataAxis(fit.columns?.[0] ?? "", span),
      y: { type: "point", label: "Bandwidth", domain: levels, tickFormat: shortNumber, grid: true },
      marks: [...path.map((one) => dotsOf(one, COLORS.main)), isLine ? dotsOf(fit, COLORS.accent) : null],
    },
  };
}
