import type { Result } from "@x/core";
import type { DesignSummary } from "../design/design.js";
import type { Limits, ProportionInterval } from "./intervals.js";
import type { SurveyStatistic } from "./request.js";

/** What is estimated for one term in one domain. A value that does not exist is `null`. */
export interface Figures extends Limits {
  readonly estimate: number | null;
  readonly standardError: number | null;
  /** The variance over that of a simple random sample of the domain, drawn with replacement. */
  readonly designEffect: number | null;
  /** Given for proportions: whether this one misses the NCHS presentation rules. */
  readonly unreliable?: boolean;
}

/** One estimate in one domain. */
export interface DomainEstimate extends Figures {
  /** The column's name, followed by `=` and the level if it is categorical. */
  readonly term: string;
  /** Given for a categorical column. */
  readonly level?: string;
  /** Given for quantiles. */
  readonly probability?: number;
  /** The domain's levels joined by colons, or `null` without `by`. */
  readonly group: string | null;
  /** The domain's level of each variable in `by`. */
  readonly domain: Readonly<Record<string, string>>;
  /** The domain's used rows, and its degrees of freedom. */
  readonly n: number;
  readonly df: number;
}

/** The result of `surveyEstimate`. */
export interface SurveyEstimateResult extends Result {
  readonly design: DesignSummary;
  /** The degrees of freedom of all the used rows. */
  readonly designDf: number;
  /** What was estimated: `proportion` for the mean of a categorical column. */
  readonly statistic: SurveyStatistic;
  readonly column: string;
  readonly denominator?: string;
  readonly by: readonly string[];
  /** The variable of the standard population, if there is one. */
  readonly standardizedBy?: string;
  /** Given for proportions. */
  readonly interval?: ProportionInterval;
  readonly confidence: number;
  /** By domain, with the last variable of `by` running fastest, and within each by level or quantile. */
  readonly estimates: readonly DomainEstimate[];
  /** In the order of `estimates`. It is `null` for quantiles, and above 1000 estimates. */
  readonly covariance: readonly (readonly (number | null)[])[] | null;
}
