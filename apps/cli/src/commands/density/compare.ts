import { firstAtLeast } from "@x/core";
import { type ComparisonOptions, type ComparisonResult, compareDensities } from "@x/mixtures";
import { defineCommand } from "../../command/command.js";
import { columnFlag, numberFlag, wordFlag } from "../../command/flags.js";
import { numbersInput } from "../../command/inputs.js";
import { list } from "../../command/values.js";
import type { Panel } from "../../figure/panel.js";
import { formatNumber } from "../../report/format.js";
import type { FigureKit, Table } from "../../report/report.js";
import { densityBlocks, describeModes, inWords, subjectOf } from "./parts/blocks.js";
import { contourPanels } from "./parts/contours.js";
import { curvePanel } from "./parts/curve.js";
import { DENSITY_FLAGS, SAMPLE_FLAGS } from "./parts/flags.js";
import { type Observed, observedRows } from "./parts/observed.js";

const CRITERIA = { log: "log score", ise: "ISE criterion" } as const;

export default defineCommand<ComparisonOptions, ComparisonResult>({
  summary: "rank density estimators on one sample by cross-validation",
  details:
    "Each row is one observation, or with --count several equal ones. An estimator's own flags follow it after colons, as in kde:bandwidth=nrd0,mixture:components=1-3:covariance-model=E. One whose flags hold a comma goes in double quotes.",
  example: "example:faithful.csv --column waiting --estimators normal,kde,akm,mixture:components=2",
  flags: {
    ...SAMPLE_FLAGS,
    estimators: {
      help: "some of normal, kde, mixture, akm, hjort-glad, lsmde and projection (default: all)",
      value: "A,B",
      parse: list,
    },
    folds: numberFlag("the number of random folds (default: 10); n gives leave-one-out", "K"),
    foldColumn: columnFlag("a column whose values label the folds", "labels"),
    criterion: wordFlag("what ranks them: log (default), or ise, which single far rows sway less"),
    ...DENSITY_FLAGS,
  },
  input: numbersInput,
  analyse: compareDensities,
  report: (result, context) => ({
    answer: answer(result),
    blocks: [
      rankingTable(result),
      `Fitted to all the data, ${result.ranking[0].estimator} has ${describeModes(result)}.`,
      ...densityBlocks(result),
    ],
    figure: (kit) => [...fitPanels(kit, result, observedRows(context, result)), gapPanel(kit, result)],
  }),
});

function answer(result: ComparisonResult): string {
  const { ranking, criterion, folds, n } = result;
  const [best, ...others] = ranking.filter(({ logScore }) => logScore !== null);
  const how = `(${folds === n ? "leave-one-out" : `${folds} folds`}, n = ${formatNumber(n)})`;
  if (others.length === 0) return `Only ${best.estimator} was scored for ${subjectOf(result)} ${how}.`;
  const close = others.filter(({ distinguishable }) => !distinguishable).map(({ estimator }) => estimator);
  const rest =
    close.length > 0
      ? `The data cannot tell it from ${inWords(close)}.`
      : "It is more than two standard errors ahead of each of the others.";
  return `By the ${CRITERIA[criterion]}, ${best.estimator} suits ${subjectOf(result)} best ${how}. ${rest}`;
}

function rankingTable({ ranking, criterion }: ComparisonResult): Table {
  return {
    heading: "Ranking",
    columns: ["", "Log score", "ISE criterion", "Gap", "Standard error", "95% margin", ""],
    rows: ranking.map(
      (
        { estimator, logScore, iseCriterion, difference, differenceStandardError, differenceMargin, distinguishable },
        k,
      ) => [
        estimator,
        ...[logScore, iseCriterion, difference, differenceStandardError, differenceMargin].map((value) =>
          value === null ? null : Number(value),
        ),
        logScore === null ? "failed" : k === 0 ? "best" : distinguishable ? "worse" : "not distinguishable",
      ],
    ),
    note: `A larger log score is better, and a smaller ISE criterion; either may have either sign. The gap to the best is in the ${CRITERIA[criterion]}. Folds overlap, so its standard error is only a guide; the margin allows for that.`,
  };
}

function fitPanels(kit: FigureKit, result: ComparisonResult, observed: Observed): Panel[] {
  const { ranking, grid, curves = [] } = result;
  const label = kit.fitText(ranking[0].estimator, 320);
  if (observed.names.length > 1)
    return contourPanels(kit, result, observed, { title: `Highest-density regions of ${label}` });
  const { series } = kit.COLORS;
  const places = Float64Array.from(grid?.x ?? []);
  const others = curves.slice(1).map(({ estimator, density }, k) => ({
    label: kit.fitText(estimator, 320),
    color: series[1 + (k % (series.length - 1))],
    isDashed: k % 2 === 1,
    at(x: number): number {
      const i = Math.max(1, firstAtLeast(places, x));
      const share = (x - places[i - 1]) / (places[i] - places[i - 1]);
      return share >= 0 ? (1 - share) * Number(density[i - 1]) + share * Number(density[i]) : Number.NaN;
    },
  }));
  return [
    curvePanel(kit, result, observed, { title: "Each estimator, fitted to all the data", label, curves: others }),
  ];
}

function gapPanel({ intervalPlot }: FigureKit, { ranking, criterion }: ComparisonResult): Panel {
  const gaps = ranking.map(({ estimator, difference, differenceStandardError: error }) => ({
    term: typeof difference === "number" ? estimator : `${estimator} (${difference ? "infinite" : "none"})`,
    estimate: difference,
    ...(error !== null && { lower: Number(difference) - 2 * error, upper: Number(difference) + 2 * error }),
  }));
  return intervalPlot("Gap to the best, ± 2 standard errors", gaps, {
    label: `Gap in the ${CRITERIA[criterion]}`,
    reference: 0,
  });
}
