import {
  type EstimatedShares,
  type SurveyIndependenceOptions,
  type SurveyIndependenceResult,
  surveyIndependenceTest,
} from "@x/survey";
import { defineCommand } from "../../command/command.js";
import { FLAGS } from "../../command/flags.js";
import { evidence, formatNumber, formatPercent } from "../../report/format.js";
import type { Table } from "../../report/report.js";
import { matrixTable } from "../../report/tables.js";
import { DESIGN_FLAGS, describeDesign, designInput, NHANES_DESIGN } from "./parts/design.js";
import { describeDesignEffects, evaluateAtFlag, headline, raoScottTable } from "./parts/rao-scott.js";

const PEERS = { pearsonMarginal: "SAS, nearly", waldF: "R Wald", adjustedWald: "R adjWald" };
/** These are R's and Stata's only with the design effects at the observed proportions. */
const USUAL_PEERS = { pearsonF: "R and Stata", pearsonFirstOrder: "R Chisq", pearsonWeightedSumF: "R lincom" };

export default defineCommand<SurveyIndependenceOptions, SurveyIndependenceResult>({
  summary: "test whether two variables of a survey are related",
  details:
    "Each row of the file is one sampled unit. Give the whole file and pick rows with --subset: filtering the file first makes the tests wrong.",
  example: `example:nhanes.csv --vars race,HI_CHOL ${NHANES_DESIGN}`,
  flags: {
    vars: { ...FLAGS.vars, help: "the two columns of the table: rows, then columns" },
    levels: FLAGS.levels,
    evaluateAt: evaluateAtFlag("alternative"),
    confidence: FLAGS.confidence,
    ...DESIGN_FLAGS,
  },
  subset: "domain",
  input: designInput,
  analyse: surveyIndependenceTest,
  report(result, { options }) {
    const { variables, tests, observed, totals, proportions, designEffects, residuals, evaluateAt } = result;
    const [down, across] = variables.map(({ name }) => name);
    const { pValue, text } = headline(tests);
    return {
      answer: `There is ${evidence(pValue)} that ${down} and ${across} are related (${text}, n = ${formatNumber(result.n)}).`,
      blocks: [
        raoScottTable(tests, "Tests", { ...PEERS, ...(evaluateAt === "alternative" && USUAL_PEERS) }),
        describeDesignEffects(result),
        percentages(`Row percentages, within each ${down}`, result, result.withinRows),
        percentages(`Column percentages, within each ${across}`, result, result.withinColumns),
        percentages("Cell percentages", result, result),
        observed && matrixTable("Unweighted counts", variables, observed),
        totals && matrixTable("Weighted counts", variables, totals),
        matrixTable("Cell design effects", variables, designEffects, { decimals: 2 }),
        matrixTable("Adjusted residuals", variables, residuals.adjusted, {
          decimals: 2,
          note: "They allow for the design. Under independence they are about standard normal: beyond ±2 is notable.",
        }),
        describeDesign(result, options),
      ],
      figure: ({ mosaic }) => [
        mosaic({
          title: "The weighted table, shaded by design-adjusted residual",
          variables,
          counts: (totals ?? proportions).flat(),
          residuals: residuals.adjusted.flat(),
        }),
      ],
    };
  },
});

function percentages(
  heading: string,
  { variables: [down, across], confidence }: SurveyIndependenceResult,
  { proportions, standardErrors, lower, upper }: EstimatedShares<readonly (readonly number[])[]>,
): Table {
  const level = formatPercent(confidence);
  return {
    heading,
    columns: [down.name, across.name, "Percent", "Std. error", `${level} lower`, `${level} upper`],
    rows: down.levels.flatMap((row, i) =>
      across.levels.map((column, j) => [
        row,
        column,
        ...[proportions, standardErrors, lower, upper].map((grid) => 100 * grid[i][j]),
      ]),
    ),
    decimals: 2,
  };
}
