import type { LoglinearResult } from "@x/tables";
import type { Context } from "../../../command/command.js";
import { formatNumber } from "../../../report/format.js";
import type { Block } from "../../../report/report.js";
import { formatLambda, testsTable } from "../../../report/tables.js";

const NESTED_NAMES = {
  difference: "Fall in the minimised divergence",
  divergenceDifference: "Fall in the power divergence",
};

export function describeEstimator({ estimatorLambda, penalty }: LoglinearResult): string {
  const weight = penalty === null ? "" : `, empty cells weighted ${formatNumber(penalty)}`;
  if (estimatorLambda === 0 && (penalty ?? 1) === 1) return "maximum likelihood";
  return `minimum power divergence (λ = ${formatLambda(estimatorLambda)}${weight})`;
}

export function stepsBlock({ steps, criterion }: LoglinearResult): Block {
  if (!steps) return undefined;
  if (steps.length === 0) return "The search made no move from the model that it started at, which --model sets.";
  return {
    heading: "Stepwise search",
    columns: ["Move", criterion === "test" ? "p-value" : `${criterion?.toUpperCase()} after it`],
    rows: steps.map(({ action, term, value }) => [
      `${action} ${term}`,
      criterion === "test" ? { pValue: value } : value,
    ]),
    decimals: 2,
    note: "The tests and intervals below take no account of the search, and so flatter the model.",
  };
}

export function comparisonBlocks({ comparisons = [], lambda }: LoglinearResult): Block[] {
  return comparisons.map(({ model, against, tests }) =>
    testsTable(tests, { heading: `${model} within ${against}`, lambda, names: NESTED_NAMES }),
  );
}

export function termTestsBlock({ termTests }: LoglinearResult): Block {
  return (
    termTests && {
      heading: "Dropping each term",
      columns: ["", "Statistic", "df", "p-value"],
      rows: termTests.map(({ term, statistic, df, pValue }) => [term, statistic, df, { pValue }]),
    }
  );
}

export function powerBlock({ power, powerSize = 0, comparisons, significance }: LoglinearResult): Block {
  if (!power) return undefined;
  const { probability, noncentrality } = power.local;
  const [test, truth] = comparisons ? ["first comparison", "the larger fit"] : ["test of fit", "the observed shares"];
  if (probability === null) return `The ${test} has no degrees of freedom, and so no power.`;
  return `With ${formatNumber(powerSize)} observations, and ${truth} taken as true, the ${test} has power ${formatNumber(probability, 3)} at level ${formatNumber(significance)} (noncentrality ${formatNumber(noncentrality)}).`;
}

/** The coefficients, with the file's labels in place of its codes. */
export function labelledCoefficients(
  { coefficients }: LoglinearResult,
  label: Context<unknown, unknown>["label"],
): LoglinearResult["coefficients"] {
  const relabel = (term: string): string =>
    term.replace(/([^:=]+)=([^:]+)/g, (_, name: string, level: string) => `${name}=${label(name, level)}`);
  return coefficients?.map((coefficient) => ({ ...coefficient, term: relabel(coefficient.term) })) ?? null;
}
