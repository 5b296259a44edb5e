import {
  checkChoice,
  checkConfidence,
  checkNumbers,
  checkOptionNames,
  quote,
  quoteList,
  requireLevelOrder,
  sealResult,
  subMatrix,
  sum,
  toArray,
  type Variable,
  XstatError,
} from "@x/core";
import { readCoded, readNumbers } from "../design/codes.js";
import type { Design } from "../design/design.js";
import { readDesign } from "../design/survey-design.js";
import {
  adjustedResiduals,
  EVALUATE_AT,
  EVALUATED_AT_NULL,
  fitDesignEffects,
  waldStatistic,
} from "../rao-scott/design-effects.js";
import { spanOf } from "../rao-scott/projection.js";
import { discrepancies, sparseEffective } from "../rao-scott/statistics.js";
import { type RaoScott, raoScottTests } from "../rao-scott/tests.js";
import { isGivenTable } from "../table/given.js";
import { estimateTable, readTable, requireLevels, type SurveyTableData, TABLE_OPTIONS } from "../table/table.js";
import { variancesOf } from "../variance/root.js";
import {
  cellDesignEffects,
  describeShares,
  type EstimatedShares,
  type SurveyTestOptions,
  type SurveyTestResult,
  variationOf,
} from "./cells.js";

/** The options of `surveyGoodnessOfFitTest`. */
export interface SurveyGoodnessOfFitOptions extends SurveyTestOptions {
  /** Positive shares or ratios in the order of the levels, or the column that holds each row's. By default, all equal. */
  readonly expected?: ArrayLike<number> | string;
}

/** The result of `surveyGoodnessOfFitTest`. Lists have one entry a level. */
export interface SurveyGoodnessOfFitResult extends SurveyTestResult, EstimatedShares<readonly number[]>, RaoScott {
  /** The coefficient of variation of the generalised design effects. */
  readonly designEffectVariation: number;
  /** The unweighted and the weighted counts. Absent without microdata. */
  readonly observed?: readonly number[];
  readonly totals?: readonly number[];
  /** `expected`, scaled to sum to 1. */
  readonly nullProportions: readonly number[];
  readonly designEffects: readonly (number | null)[];
  readonly residuals: { readonly adjusted: readonly (number | null)[] };
}

/**
 * Tests whether the population behind a complex sample has stated proportions, by the corrections of Rao and Scott
 * (1987) and by Wald tests. A level that no used row has stays in the test.
 *
 * @example
 * const table = { proportions: [0.6, 0.4], covariance: [[0.005, -0.005], [-0.005, 0.005]], n: 100, designDf: 20 };
 * surveyGoodnessOfFitTest(table, { expected: [1, 1] }).tests.pearsonF.statistic; // => 2
 */
export function surveyGoodnessOfFitTest(
  data: SurveyTableData,
  options: SurveyGoodnessOfFitOptions = {},
): SurveyGoodnessOfFitResult {
  checkOptionNames(options, [...TABLE_OPTIONS, "expected", "evaluateAt", "confidence"]);
  const confidence = checkConfidence(options.confidence);
  const wanted = checkChoice("evaluateAt", options.evaluateAt ?? "null", EVALUATE_AT);
  const design = isGivenTable(data) ? undefined : readDesign(data, options);
  const table = design ? estimateTable(design, options, true) : readTable(data, options, true);
  const { variables, proportions, root, n, designDf, sample } = table;
  if (variables.length !== 1) {
    const reason = `A test of fit needs one variable in \`vars\`, but there are ${variables.length}. For two, use survey chisq.`;
    throw new XstatError("invalid-option", reason);
  }
  requireLevels(table);
  const expected = nullShares(variables[0], options, design);
  const count = expected.length;
  const gaps = proportions.map((p, cell) => p - expected[cell]);

  const constant = spanOf([new Float64Array(count).fill(1)]);
  const atObserved = wanted === "alternative" ? fitDesignEffects(root, n, proportions, constant) : null;
  const eigenvalues = atObserved ?? fitDesignEffects(root, n, expected, constant) ?? [];
  const free = Array.from({ length: count - 1 }, (_, cell) => cell + 1);
  const wald = proportions.includes(0) ? null : waldStatistic(gaps.subarray(1), subMatrix(root, count, null, free));
  const { warnings, ...family } = raoScottTests({
    ...discrepancies(proportions, expected, n),
    wald,
    eigenvalues,
    designDf,
  });

  const cells = describeShares(proportions, root, () => n, table, confidence);
  return sealResult({
    method: "Rao–Scott test of goodness of fit",
    n,
    design: sample?.design,
    designDf,
    variables,
    evaluateAt: atObserved ? "alternative" : "null",
    confidence,
    ...family,
    designEffectVariation: variationOf(family.eigenvalues, family.meanDesignEffect),
    observed: sample && toArray(sample.observed),
    totals: sample && toArray(sample.totals),
    ...cells,
    nullProportions: toArray(expected),
    designEffects: cellDesignEffects(cells, n),
    residuals: {
      adjusted: adjustedResiduals(
        gaps,
        variancesOf(root, count),
        expected.map((e) => e / n),
      ),
    },
    warnings: [
      ...table.warnings,
      ...(wanted === "alternative" && !atObserved ? [{ ...EVALUATED_AT_NULL }] : []),
      ...warnings,
      ...sparseEffective(expected, n, family.meanDesignEffect),
    ],
  });
}

function nullShares(
  variable: Variable,
  { expected, levels }: SurveyGoodnessOfFitOptions,
  design?: Design,
): Float64Array {
  const count = variable.levels.length;
  const listed =
    typeof expected === "string" ? fromColumn(variable, expected, design) : (expected ?? new Array(count).fill(1));
  const values = checkNumbers("expected", listed, { above: 0 });
  if (values.length !== count) {
    const reason = `\`expected\` must have one value for each of the ${count} levels of ${quote(variable.name)} (${quoteList(variable.levels)}), but it has ${values.length}. If a level was never seen, list them all in \`levels\`.`;
    throw new XstatError("invalid-option", reason);
  }
  if (design && typeof expected !== "string" && values.some((value) => value !== values[0]))
    requireLevelOrder(variable, design.data, { levels });
  const total = sum(values);
  return Float64Array.from(values, (value) => value / total);
}

/** Each row repeats the expected value of its level. */
function fromColumn({ name, levels }: Variable, column: string, design?: Design): Float64Array {
  if (!design)
    throw new XstatError("invalid-option", "`expected` names a column, but the data have none. Give a list.");
  const { codes } = readCoded(design.data, name, { [name]: levels });
  const expected = new Float64Array(levels.length).fill(Number.NaN);
  readNumbers(design.data, column, "expected").forEach((value, row) => {
    const level = codes[row];
    if (level < 0 || Number.isNaN(value) || expected[level] === value) return;
    if (!Number.isNaN(expected[level])) {
      const reason = `the level ${quote(levels[level])} has two expected values, ${expected[level]} and ${value}. Give each level one.`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column });
    }
    expected[level] = value;
  });
  const unknown = expected.findIndex(Number.isNaN);
  if (unknown < 0) return expected;
  throw new XstatError(
    "invalid-data",
    `no row gives the expected value of the level ${quote(levels[unknown])}. Give \`expected\` as a list.`,
    { column },
  );
}
