import { XstatError } from "@x/core";
import {
  type OrderOptions,
  type OrderPowerOptions,
  type OrderPowerResult,
  type OrderResult,
  orderPower,
  orderTest,
} from "@x/divergence";
import { defineCommand } from "../../command/command.js";
import { FLAGS, wordFlag } from "../../command/flags.js";
import { tableInput } from "../../command/inputs.js";
import { numbers } from "../../command/values.js";
import { evidence, formatNumber, formatPercent, statePValue } from "../../report/format.js";
import type { Report } from "../../report/report.js";
import { bestPValue, formatLambda, matrixTable, testsTable } from "../../report/tables.js";
import { powerPanel, sharesPanel } from "./parts/order-panels.js";

export default defineCommand<OrderOptions & Partial<OrderPowerOptions>, OrderResult | OrderPowerResult>({
  summary: "test whether one of two groups does better on an ordered outcome",
  details:
    "The file is a grid with a row for each group and the categories in order. With --vars group,outcome each row is one unit, and with --count one cell. With --power-size the rows are probabilities.",
  example: "example:ulcer.csv --exact",
  flags: {
    vars: FLAGS.vars,
    count: FLAGS.count,
    levels: FLAGS.levels,
    lambda: FLAGS.lambda,
    alternative: wordFlag("greater (default): the second group tends to the later categories; or less", "SIDE"),
    exact: FLAGS.exact,
    confidence: FLAGS.confidence,
    powerSize: {
      help: "give the size and power of the tests for groups of these sizes",
      value: "N1,N2",
      parse: numbers,
    },
    significance: FLAGS.significance,
    resamples: FLAGS.resamples,
    seed: FLAGS.seed,
  },
  input: tableInput,
  analyse(data, { powerSize, ...options }) {
    const stray = (powerSize ? (["exact", "confidence"] as const) : (["significance"] as const)).find(
      (name) => options[name] !== undefined,
    );
    if (stray)
      throw new XstatError(
        "invalid-option",
        `\`${stray}\` ${powerSize ? "does not go with" : "needs"} \`powerSize\`. Leave it out.`,
      );
    return powerSize ? orderPower(data, { ...options, powerSize }) : orderTest(data, options);
  },
  report: (result) => ("power" in result ? powerReport(result) : testReport(result)),
});

function testNames({ lambda = 0 }: { readonly lambda?: number }): Record<string, string> {
  return {
    likelihoodRatio: "Likelihood ratio G²",
    pearson: "Pearson X²",
    powerDivergence: `Power divergence S (λ = ${formatLambda(lambda)})`,
    divergenceDifference: `Difference T (λ = ${formatLambda(lambda)})`,
    wilcoxon: "Wilcoxon W",
    orderFit: "The order, against anything",
    unrestricted: "Equality, against anything",
  };
}

function claim({ variables: [group, outcome], alternative }: OrderResult | OrderPowerResult): string {
  const [early, late] = (alternative === "greater" ? group.levels : group.levels.toReversed()).map((level) =>
    group.name === "row" ? level : `${group.name} = ${level}`,
  );
  return `${late} tends to later categories (towards ${outcome.levels.at(-1)}) than ${early}`;
}

function testReport(result: OrderResult): Report {
  const { n, variables, observed, fitted, orderedFitted, oddsRatios, shares } = result;
  const { orderFit, unrestricted, ...directional } = result.tests;
  const lead = directional.powerDivergence.statistic === "Infinity" ? "likelihoodRatio" : "powerDivergence";
  const { pValue, kind } = bestPValue(directional[lead]);
  const names = testNames(result);
  const seen = variables[1].levels.filter((_, j) => shares[j]);
  const doubt =
    (orderFit.pValue ?? 1) < 0.05
      ? ` ${(pValue ?? 1) < 0.1 ? "But the" : "The"} data speak against the order itself (${statePValue(orderFit.pValue)}), which this test takes for granted.`
      : "";
  return {
    answer: `There is ${evidence(pValue ?? 1)} that ${claim(result)} (${lead === "powerDivergence" ? "S" : "G²"} = ${formatNumber(directional[lead].statistic)}, ${kind}one-sided ${statePValue(pValue)}, n = ${formatNumber(n)}).${doubt}`,
    blocks: [
      testsTable(directional, {
        heading: "One-sided tests",
        names,
        note: `The first four are referred to a chi-bar-square law. W is the sum of the first row's mid-ranks, with z = ${formatNumber(directional.wilcoxon.z)}.`,
      }),
      testsTable(
        { orderFit, unrestricted },
        { heading: "Other tests, by G²", names, note: "A small p-value in the first line speaks against the order." },
      ),
      matrixTable("Observed counts", variables, observed),
      matrixTable("Expected counts if the groups are alike", variables, fitted, { decimals: 2 }),
      matrixTable("Expected counts under the order", variables, orderedFitted, { decimals: 2 }),
      oddsRatios.length > 0 && {
        heading: "Local odds ratios under the order",
        columns: ["From", "To", "Odds ratio"],
        rows: oddsRatios.map((ratio, j) => [seen[j], seen[j + 1], ratio]),
      },
    ],
    figure: (kit) => [sharesPanel(kit, result)],
  };
}

function powerReport(result: OrderPowerResult): Report {
  const { variables, power, powerSize, significance, probabilities } = result;
  const names = testNames(result);
  const { probability, size } = power.powerDivergence;
  return {
    answer: `With groups of ${powerSize.join(" and ")}, the test S has a ${formatPercent(probability)} chance of finding that ${claim(result)}. Its true size is ${formatPercent(size)} at a nominal ${formatPercent(significance)}.`,
    blocks: [
      {
        heading: "Chance of rejecting",
        columns: ["", "Power", "Standard error", "Size", "Standard error"],
        rows: Object.entries(power).map(([test, rates]) => [
          names[test],
          rates.probability,
          rates.standardError,
          rates.size,
          rates.sizeStandardError,
        ]),
        decimals: 4,
        note: "The size is the chance of rejecting when both groups have the pooled probabilities.",
      },
      matrixTable("Probabilities", variables, probabilities, { decimals: 3 }),
    ],
    figure: (kit) => [powerPanel(kit, result, names)],
  };
}
