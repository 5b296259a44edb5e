import { quoteList, type Warning } from "@x/core";
import type { Request } from "./request.js";
import type { DomainEstimate } from "./shapes.js";

/** How an estimate is named in messages and contrasts: its domain, its term, or both where both vary. */
export function labelsOf(estimates: readonly DomainEstimate[]): string[] {
  const termOf = ({ term, probability }: DomainEstimate): string =>
    probability === undefined ? term : `${term}@${probability}`;
  const hasOneTerm = estimates.every((each) => termOf(each) === termOf(estimates[0]));
  return estimates.map((each) =>
    each.group === null ? termOf(each) : hasOneTerm ? each.group : `${each.group}:${termOf(each)}`,
  );
}

/** Cochran's rule of 25 rows for each unit of squared skewness, with 28 more since the skewness is itself estimated. */
function isTooSkewed(n: number, skewness: number): boolean {
  return n < 28 + 25 * skewness ** 2;
}

/** The warnings about some estimates. `skewnesses` are given for those that have Wald limits. */
export function doubts(
  estimates: readonly DomainEstimate[],
  { interval, standardVariable, statistic }: Request,
  skewnesses?: Float64Array,
): Warning[] {
  const labels = labelsOf(estimates);
  const about = (
    code: string,
    applies: (estimate: DomainEstimate, i: number) => unknown,
    message: (names: string) => string,
  ): Warning[] => {
    const names = labels.filter((_, i) => applies(estimates[i], i));
    return names.length > 0 ? [{ code, message: message(quoteList(names, 5)) }] : [];
  };
  const absence = [
    standardVariable && "lacks a level of the standard population",
    statistic === "ratio" && "has a denominator of 0",
  ];
  return [
    ...about(
      "undefined-result",
      ({ estimate }) => estimate === null,
      (names) => `There is no estimate for ${names}: the domain ${absence.filter(Boolean).join(" or ")}.`,
    ),
    ...about(
      "undefined-result",
      ({ estimate, df }) => estimate !== null && df === 0,
      (names) =>
        `There is no interval for ${names}: the domain has one PSU in each of its strata, and so no degrees of freedom. Do not trust its standard error.`,
    ),
    ...about(
      "undefined-result",
      ({ estimate, df, standardError }) => estimate !== null && df > 0 && standardError === null,
      (names) =>
        `There is no standard error for ${names}: ${statistic === "quantile" ? "a limit falls beyond the data" : "the design gives the domain no variance"}.`,
    ),
    ...about(
      "boundary",
      ({ estimate }) => interval && (estimate === 0 || estimate === 1),
      (names) =>
        `The proportion is 0 or 1 for ${names}, so its standard error is 0${interval === "wald" ? " and its Wald interval has no width. Set `interval` to korn-graubard" : " and its limits are Korn and Graubard's"}.`,
    ),
    ...about(
      "boundary",
      ({ standardError }) => statistic === "quantile" && standardError === 0,
      (names) =>
        `The interval has no width for ${names}: the quantile is the largest value or a heavily tied one, where Woodruff's method fails. Do not take it as exact.`,
    ),
    ...about(
      "boundary",
      ({ standardError, df }, i) => skewnesses && standardError === 0 && df > 0 && !Number.isFinite(skewnesses[i]),
      (names) =>
        `The interval has no width for ${names}, since the sampled values do not vary. Do not take it as exact.`,
    ),
    ...about(
      "small-sample",
      ({ standardError, lower, n }, i) =>
        skewnesses && standardError && lower !== null && isTooSkewed(n, skewnesses[i]),
      (names) =>
        `The interval may miss more often than its level says for ${names}: the rows are too few, or the weighted values too skewed, for the estimate to be near normal.`,
    ),
    ...about(
      "unreliable",
      ({ unreliable }) => unreliable,
      (names) =>
        `By the NCHS presentation rules the proportion is unreliable for ${names}: an effective n under 30, too wide an interval, or under 8 degrees of freedom.`,
    ),
  ];
}
