import { checkChoice, checkNumbers, pickColumns, quote, XstatError } from "@x/core";
import { type Coded, checkOrders, isNumeric, type LevelOrders, readCoded, readNumbers } from "../design/codes.js";
import type { Design } from "../design/design.js";
import type { Measured } from "../design/domains.js";
import { checkNames, type DesignOptions, refuseOptions } from "../design/options.js";
import { readStandardVariable } from "./domains.js";
import { INTERVALS, type ProportionInterval } from "./intervals.js";

const STATISTICS = ["mean", "total", "proportion", "ratio", "quantile"] as const;

/** What `surveyEstimate` can estimate. */
export type SurveyStatistic = "mean" | "total" | "proportion" | "ratio" | "quantile";

/** The options of `surveyEstimate`. */
export interface SurveyEstimateOptions extends DesignOptions {
  /** The column to summarise. */
  readonly column: string;
  /** The default is `mean`. The mean of a categorical column is its proportions, and its total the weighted counts. */
  readonly statistic?: SurveyStatistic;
  /** The columns whose combinations are the domains. */
  readonly by?: string | readonly string[];
  /** The column that a ratio divides by. */
  readonly denominator?: string;
  /** The probabilities of the quantiles. The default is 0.5. */
  readonly quantiles?: number | ArrayLike<number>;
  /** Numeric columns to treat as categorical. */
  readonly factors?: string | readonly string[];
  /** The order of the levels, by variable. */
  readonly levels?: LevelOrders;
  /** One variable, with the shares of its levels in a standard population, as in `{ age: [55901, 77670, 72816] }`. */
  readonly standardize?: Readonly<Record<string, ArrayLike<number>>>;
  /** The interval of a proportion. The default is `logit`. */
  readonly interval?: ProportionInterval;
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
}

export const ESTIMATE_OPTIONS = [
  "column",
  "statistic",
  "by",
  "denominator",
  "quantiles",
  "factors",
  "levels",
  "standardize",
  "interval",
  "confidence",
] as const;

/** The checked options, with their columns. */
export interface Request {
  readonly statistic: SurveyStatistic;
  readonly column: Coded | Measured;
  readonly by: readonly Coded[];
  readonly denominator?: Measured;
  readonly standardVariable?: Coded;
  readonly probabilities: readonly number[];
  readonly interval?: ProportionInterval;
}

/** Reads the columns that the options name, and refuses an option that the statistic would ignore. */
export function readRequest(design: Design, options: SurveyEstimateOptions): Request {
  const { data } = design;
  const { column: name, denominator, standardize, levels } = options;
  if (typeof name !== "string") throw new XstatError("invalid-option", "Name the column to summarise in `column`.");
  // The nearest spelling would be "mean".
  if ((options.statistic as string) === "median")
    throw new XstatError("invalid-option", 'For the median, set `statistic` to "quantile".');
  const asked = checkChoice("statistic", options.statistic ?? "mean", STATISTICS);
  const factors = checkNames("factors", options.factors);
  const [values] = pickColumns(data, [name, ...factors]);
  const takesLevels = asked === "mean" || asked === "total";
  const isCategorical = asked === "proportion" || (takesLevels && (factors.includes(name) || !isNumeric(values)));
  const statistic = isCategorical && asked === "mean" ? "proportion" : asked;

  const needs = (wanted: string): string => `goes only with \`statistic\` ${wanted}. Set that, or leave it out.`;
  if (statistic !== "ratio") refuseOptions(options, ["denominator"], needs("ratio"));
  else if (denominator === undefined)
    throw new XstatError("invalid-option", "A ratio needs the column to divide by in `denominator`.");
  if (statistic !== "quantile") refuseOptions(options, ["quantiles"], needs("quantile"));
  if (statistic !== "proportion" && options.interval !== "wald")
    refuseOptions(options, ["interval"], needs("proportion"));
  if (statistic === "total" || statistic === "quantile")
    refuseOptions(options, ["standardize"], needs("mean, proportion or ratio"));
  if (!isCategorical && factors.includes(name)) {
    throw new XstatError(
      "invalid-option",
      `A ${statistic} needs numbers, but \`factors\` makes ${quote(name)} categorical. Leave it out.`,
    );
  }
  const probabilities = checkNumbers("quantiles", options.quantiles ?? 0.5, { atLeast: 0, atMost: 1 });
  if (probabilities.length === 0)
    throw new XstatError("invalid-option", "`quantiles` must list at least one probability.");

  const by = checkNames("by", options.by).map((variable) => readCoded(data, variable, levels));
  const standardVariable = standardize === undefined ? undefined : readStandardVariable(design, standardize, levels);
  const column = isCategorical ? readCoded(data, name, levels) : { name, values: readNumbers(data, name, "column") };
  checkOrders(
    levels,
    [...by, standardVariable, column].flatMap((variable) => (variable && "codes" in variable ? [variable.name] : [])),
  );
  return {
    statistic,
    column,
    by,
    denominator:
      denominator === undefined
        ? undefined
        : { name: denominator, values: readNumbers(data, denominator, "denominator") },
    standardVariable,
    probabilities,
    interval: statistic === "proportion" ? checkChoice("interval", options.interval ?? "logit", INTERVALS) : undefined,
  };
}
