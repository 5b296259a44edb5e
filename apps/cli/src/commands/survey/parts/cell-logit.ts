// The tables and plots of a logit model for cells, after section 3 of Roberts, Rao and Kumar (1987).
import { normalQuantile } from "@x/core";
import type { CellLogitResult } from "@x/survey";
import type { Panel } from "../../../figure/panel.js";
import { formatNumber } from "../../../report/format.js";
import type { Block, FigureKit } from "../../../report/report.js";
import { describeDesignEffects, raoScottTable } from "./rao-scott.js";

/** A cell as a point of a plot. */
interface Point {
  readonly cell: string;
  readonly x: number;
  readonly y: number;
}

/** No more points than this are labelled in a plot, nor coefficients given a plot. */
const MOST_LABELS = 6;

/** The tests of fit, the smoothed rates and the diagnostics. `corner` names the column of cells. */
export function cellBlocks(result: CellLogitResult, cells: readonly string[], corner: string): Block[] {
  const {
    tests,
    observed,
    proportions,
    proportionStandardErrors,
    probabilities,
    standardErrors,
    residuals,
    leverages,
    influence,
  } = result;
  const variation = (error: number, rate: number): number | null => (rate > 0 ? (100 * error) / rate : null);
  const rates: Block = {
    heading: "Rates, observed and smoothed",
    columns: [corner, "n", "Observed", "Std. error", "CV %", "Smoothed", "Std. error", "CV %"],
    rows: cells.map((cell, i) => [
      cell,
      observed?.[i],
      proportions[i],
      proportionStandardErrors[i],
      variation(proportionStandardErrors[i], proportions[i]),
      probabilities[i],
      standardErrors[i],
      variation(standardErrors[i], probabilities[i]),
    ]),
    note: "The smoothed rates are the steadier, but only if the model fits.",
  };
  if (!tests) return [rates];
  const counts = result.residualCounts.map(
    ({ limit, observed: seen, expected }) => `${seen} beyond ±${limit} (${formatNumber(expected, 2)} expected)`,
  );
  const largestShift = (shifts: readonly (number | null)[]): number | null =>
    shifts.reduce((most, shift) => (shift !== null && Math.abs(shift) >= Math.abs(most ?? 0) ? shift : most), null);
  return [
    raoScottTable(tests, "Tests of fit"),
    describeDesignEffects(result),
    rates,
    {
      heading: "Residuals",
      columns: [corner, "Adjusted", "Pearson", "Deviance", "Leverage"],
      rows: cells.map((cell, i) => [
        cell,
        residuals.adjusted[i],
        residuals.pearson[i],
        residuals.deviance[i],
        leverages[i],
      ]),
      decimals: 2,
      note: `Adjusted residuals: ${counts.join(", ")}.`,
    },
    {
      heading: "The effect of leaving out each cell",
      columns: [corner, "Coefficient", "Fitted, G²", "Fitted, X²", "Fit, G²", "Fit, X²"],
      rows: cells.map((cell, i) => [
        cell,
        largestShift(influence.coefficients[i]),
        influence.fitted[i],
        influence.fittedPearson[i],
        influence.goodnessOfFit[i],
        influence.goodnessOfFitPearson[i],
      ]),
      decimals: 2,
      note: "Coefficient: the largest change in one, in standard errors. Fitted: the rise in the statistic over all cells. Fit: its fall over the other cells. Both are divided by the mean design effect.",
    },
  ];
}

/** Each cell's share of X² against its leverage, and for the page the index plots and a normal plot. */
export function cellPanels(
  kit: FigureKit,
  result: CellLogitResult,
  cells: readonly string[],
  name: (term: string) => string,
): Panel[] {
  const { residuals, leverages, influence, coefficients } = result;
  const squares = residuals.pearson.map((residual) => (residual ?? 0) ** 2);
  const total = squares.reduce((a, b) => a + b, 0) || 1;
  const high = (2 * leverages.reduce((a, b) => a + b, 0)) / cells.length;
  const points = cells.map((cell, i) => ({ cell, x: leverages[i], y: squares[i] / total }));
  const outlying = points.filter((_, i) => Math.abs(residuals.adjusted[i] ?? 0) > 1.96).sort((a, b) => b.y - a.y);
  const influential = points.filter((point) => point.x > high && !outlying.includes(point)).sort((a, b) => b.x - a.x);
  const main = scatter(
    kit,
    "Lack of fit against leverage, with outlying cells labelled",
    points,
    [...outlying.slice(0, MOST_LABELS), ...influential.slice(0, MOST_LABELS)],
    ["Leverage", "Share of X²"],
  );

  const present = (values: readonly (number | null)[]): Point[] =>
    values.flatMap((y, i) => (y === null ? [] : [{ cell: cells[i], x: i + 1, y }]));
  const largest = (all: readonly Point[]): Point[] => all.toSorted((a, b) => Math.abs(b.y) - Math.abs(a.y)).slice(0, 2);
  const index = (title: string, values: readonly (number | null)[], label: string): Panel => {
    const own = present(values);
    const panel = scatter(kit, title, own, largest(own), ["Cell", label]);
    const stems = kit.Plot.ruleX(own, { x: "x", y1: 0, y2: "y", stroke: kit.COLORS.main });
    return {
      ...panel,
      isExtra: true,
      isHalf: true,
      plot: { ...panel.plot, height: 230, marks: [stems, panel.plot.marks] },
    };
  };
  const ordered = present(residuals.adjusted).sort((a, b) => a.y - b.y);
  const normal = ordered.map((point, k) => ({ ...point, x: normalQuantile((k + 0.5) / ordered.length) }));
  const normalPlot = scatter(kit, "Normal plot of adjusted residuals", normal, largest(normal), [
    "Normal quantile",
    "Residual",
  ]);
  const diagonal = kit.Plot.line(normal, { x: "x", y: "x", stroke: kit.COLORS.grey, strokeDasharray: "4 3" });
  return [
    main,
    index("Adjusted residuals", residuals.adjusted, "Residual"),
    {
      ...normalPlot,
      isExtra: true,
      isHalf: true,
      plot: { ...normalPlot.plot, height: 230, marks: [diagonal, normalPlot.plot.marks] },
    },
    index("Deviance residuals", residuals.deviance, "Residual"),
    index("Leverages", leverages, "Leverage"),
    index("Influence on the fitted rates", influence.fitted, "Rise in G²"),
    index("Influence on the test of fit", influence.goodnessOfFit, "Fall in G²"),
    ...coefficients.slice(0, 2 * MOST_LABELS).flatMap(({ term, estimate }, j) =>
      estimate === null
        ? []
        : [
            index(
              kit.fitText(`Influence on ${name(term)}`, 280),
              influence.coefficients.map((row) => row[j]),
              "Standard errors",
            ),
          ],
    ),
  ];
}

/** The points whose labels do not run into an earlier one's. */
function apart(labelled: readonly Point[], all: readonly Point[]): Point[] {
  const [width, height] = (["x", "y"] as const).map(
    (axis) =>
      all.reduce((most, point) => Math.max(most, point[axis]), -Infinity) -
      all.reduce((least, point) => Math.min(least, point[axis]), Infinity),
  );
  const overlaps = (a: Point, b: Point): boolean =>
    Math.abs(a.x - b.x) <= 0.007 * (a.cell.length + b.cell.length) * width && Math.abs(a.y - b.y) <= 0.04 * height;
  return labelled.filter((point, k) => !labelled.slice(0, k).some((earlier) => overlaps(point, earlier)));
}

function scatter(
  { Plot, COLORS, fitText }: FigureKit,
  title: string,
  points: readonly Point[],
  labelled: readonly Point[],
  [x, y]: readonly string[],
): Panel {
  return {
    title,
    plot: {
      height: 360,
      x: { label: x, inset: 22 },
      y: { label: y, grid: true, insetTop: 16, insetBottom: 4 },
      marks: [
        Plot.ruleY([0], { stroke: COLORS.grey }),
        Plot.dot(points, { x: "x", y: "y", r: 3, fill: COLORS.main }),
        Plot.dot(labelled, { x: "x", y: "y", r: 3.5, fill: COLORS.accent }),
        Plot.text(apart(labelled, points), {
          x: "x",
          y: "y",
          text: ({ cell }) => fitText(cell, 110),
          dy: -11,
          fill: COLORS.ink,
        }),
      ],
    },
  };
}
