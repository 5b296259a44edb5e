// The tables of `table multinomial`.
import type { ExtendedNumber } from "@x/core";
import type { MultinomialLink, MultinomialResult } from "@x/tables";
import { formatPercent } from "../../../report/format.js";
import type { Block, Cell, Table } from "../../../report/report.js";
import { testsTable } from "../../../report/tables.js";

const SPARSE_NAMES = {
  correctedPearson: "Corrected X*²",
  modifiedPearson: "Modified X*²",
  standardizedPearson: "Standardized X²",
  correctedScore: "Corrected score",
  score: "Score",
} as const;

/** Past a skewness of 3 the Edgeworth series is no tail probability: it can read 0 for a statistic under its mean. */
export function isTooSkewed(skewness: number | null): boolean {
  return skewness === null || skewness > 3;
}

export function testBlocks({ tests, lambda, comparisons, warnings }: MultinomialResult): Block[] {
  const { pearson, likelihoodRatio, powerDivergence, parallel } = tests;
  const isSparse =
    warnings.some(({ code }) => ["sparse", "separation", "boundary"].includes(code)) && pearson.pValue !== null;
  return [
    sparseTable(tests),
    testsTable(
      { pearson, likelihoodRatio, powerDivergence },
      {
        heading: "Classical tests of fit",
        lambda,
        note: isSparse
          ? "Some fitted counts are too small for these chi-square p-values, which are shown only in contrast."
          : undefined,
      },
    ),
    parallel &&
      testsTable(
        { score: parallel },
        {
          heading: "Parallel slopes",
          note: "A small p-value says that the slopes differ by category: see --nonparallel.",
        },
      ),
    comparisons && {
      heading: "Nested models",
      columns: ["Model", "Within", "G²", "df", "p-value"],
      rows: comparisons.map(({ model, against, tests: { likelihoodRatio: test } }) => [
        model,
        against,
        test.statistic,
        test.df,
        { pValue: test.pValue },
      ]),
    },
  ];
}

function sparseTable(tests: MultinomialResult["tests"]): Block {
  const rows = (Object.keys(SPARSE_NAMES) as (keyof typeof SPARSE_NAMES)[]).flatMap((field): Cell[][] => {
    const test = tests[field];
    if (!test) return [];
    const moments = "z" in test ? test : undefined;
    const edgeworth = moments && (isTooSkewed(moments.skewness) ? null : moments.edgeworthPValue);
    const pValues = [test.pValue, edgeworth, test.resampledPValue].map((pValue) => ({ pValue }));
    const z = moments?.z ?? test.statistic;
    return [[SPARSE_NAMES[field], moments?.statistic, moments?.mean, moments?.skewness, z, ...pValues]];
  });
  return (
    rows.length > 0 && {
      heading: "Tests of fit for sparse data",
      columns: ["", "Statistic", "Mean", "Skewness", "z", "Normal p", "Edgeworth p", "Resampled p"],
      rows,
      decimals: 2,
      note: `P-values are upper tails.${tests.score ? " The score tests look for overdispersion. Modified X*² and Score do not allow for the number of coefficients, and are shown in contrast to their corrected forms." : ""}`,
    }
  );
}

/** How to read the coefficients. */
export function describeLink(link: MultinomialLink, categories: readonly string[]): string {
  if (link === "baseline") return `TERM@CATEGORY acts on the log odds of that category against ${categories[0]}.`;
  const scale =
    link === "adjacent"
      ? "The log odds of the category after j against j are θ + x′β"
      : link === "continuation"
        ? "The log odds of going beyond j, having reached it, are θ + x′β"
        : `The ${link.replace("cumulative-", "")} of P(j or lower) is θ − x′β`;
  return `${scale}, so a positive slope favours the later of ${categories.join(" < ")}. The name after @ is j.`;
}

export function coefficientBlock({ coefficients, confidence, link }: MultinomialResult, note: string): Table | false {
  const isLogit = !link.startsWith("cumulative") || link === "cumulative-logit";
  const level = formatPercent(confidence);
  const exp = (value: ExtendedNumber | null): Cell => (value === null ? null : Math.exp(Number(value)));
  const rows = coefficients.map(({ term, estimate, standardError, lower, upper, pValue }): Cell[] => {
    const ratios = term.startsWith("(Intercept)") ? [] : [estimate, lower, upper].map(exp);
    return [term, estimate, standardError, { pValue }, ...(isLogit ? ratios : [lower, upper])];
  });
  const limits = [`${level} lower`, `${level} upper`];
  return (
    rows.length > 0 && {
      heading: "Coefficients",
      columns: ["", "Estimate", "Standard error", "p-value", ...(isLogit ? ["Odds ratio"] : []), ...limits],
      rows,
      note: isLogit ? `${note} The limits are those of the odds ratio.` : note,
    }
  );
}
