import { fitItemModel, type ItemModelOptions, type ItemModelResult } from "@x/tables";
import { defineCommand, type Request } from "../../command/command.js";
import { columnFlag, columnsFlag, FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import type { Chooser } from "../../input/file.js";
import type { Rows } from "../../input/rows.js";
import { evidence, formatNumber, formatPercent, plural, statePValue } from "../../report/format.js";
import type { Block } from "../../report/report.js";
import { factsTable, testsTable } from "../../report/tables.js";
import { coefficientsByItem, itemCurves, misfittingPairs, pairMap, worstPairs } from "./parts/item-panels.js";

export default defineCommand<ItemModelOptions, ItemModelResult>({
  summary: "test whether one trait explains a set of yes/no items",
  details:
    "Each row is a respondent and each column an item, answered 0, 1 or not at all. With --count a row is a pattern of answers.",
  example: "example:quiz.csv --count n",
  flags: {
    columns: columnsFlag("the items (default: all columns that no other flag names)", "either"),
    count: columnFlag("the column of frequencies; without it, each row is one respondent", "counts"),
    model: wordFlag("2pl (default), with a slope for each item, or 1pl, with one for all"),
    order: numberFlag("also test on all sets of up to this many items", "R"),
    abilities: toggle("also estimate the trait of each row"),
    confidence: FLAGS.confidence,
    resamples: numberFlag("also give X² and G² p-values from this many bootstrap samples", "B"),
    seed: FLAGS.seed,
  },
  input: itemInput,
  analyse: fitItemModel,
  report: (result) => ({
    answer: answer(result),
    blocks: [...tests(result), indices(result), items(result), pairs(result), likelihood(result), abilities(result)],
    figure: (kit) => {
      const map = pairMap(kit, result);
      return [map, { ...itemCurves(kit, result), isExtra: map !== undefined }];
    },
  }),
});

async function itemInput({
  file,
  options,
  wanted,
}: Request<ItemModelOptions>): Promise<{ rows: Rows; options: ItemModelOptions }> {
  let { columns } = options;
  const others: Chooser = ({ header }) => {
    const taken = wanted.map(({ name }) => name.toLowerCase());
    columns = header.filter((name) => name !== "" && !taken.includes(name.toLowerCase()));
    // Read as either kind, a column of names reaches the library, whose message says how to leave it out.
    return columns.map((name) => ({ name, kind: "either", isAnswer: true }));
  };
  const named = wanted.map((column) => ({ ...column, isAnswer: column.name !== options.count }));
  const rows = await file.columns(named, columns ? undefined : others);
  return { rows, options: { columns } };
}

function answer(result: ItemModelResult): string {
  const { tests, fit, items, model, n, completeCase } = result;
  const subject = `one trait${model === "1pl" ? " with equal slopes" : ""}`;
  const m2 = tests?.m2;
  if (!m2 || m2.pValue === null || !fit) {
    const cause = m2 ? "3 items leave M2 no degrees of freedom" : "there is no M2 test (see the warnings)";
    return `A model of ${subject} was fitted to ${items.length} items and ${plural(n, "respondent")}, but ${cause}.`;
  }
  const figures = `M2 = ${formatNumber(m2.statistic)} on ${m2.df} df, ${statePValue(m2.pValue)}, n = ${formatNumber(completeCase.n)}; RMSEA = ${fit.rmsea.toFixed(3)}`;
  const sentence = `There is ${evidence(m2.pValue)} that ${subject} fails to explain the ${items.length} items (${figures}).`;
  const misfits = misfittingPairs(result);
  if (misfits.length === 0) return `${sentence} No pair of items stands out.`;
  const [{ first, second, residual }] = misfits;
  const worst = `${items[first].name} and ${items[second].name} agree ${residual > 0 ? "more" : "less"} often than the trait explains (residual ${residual.toFixed(2)})`;
  return `${sentence} ${misfits.length === 1 ? "One pair stands out:" : `${misfits.length} pairs stand out; above all,`} ${worst}.`;
}

function tests({ tests, items }: ItemModelResult): Block[] {
  if (!tests) return [];
  const orders = Object.keys(tests).filter((field) => /^m\d+$/.test(field));
  const names = {
    ...Object.fromEntries(orders.map((field) => [field, `M${field.slice(1)}, sets of up to ${field.slice(1)}`])),
    m2: "M2, singles and pairs",
    reduced: "Tollenaar–Mooijaart",
    secondOrder: "Reiser, pairs",
    firstAndSecondOrder: "Reiser, singles and pairs",
  };
  const { pearson, likelihoodRatio, ...onMargins } = tests;
  const shown = Object.entries(onMargins).filter(([field, test]) => test || field !== "christoffersson");
  const note = "These do not need most patterns of answers to be seen. M2 is the one to report.";
  return [
    testsTable(Object.fromEntries(shown), { heading: "Tests on the margins", names, note }),
    testsTable({ pearson, likelihoodRatio }, { heading: `Tests on all 2^${items.length} patterns` }),
  ];
}

function indices({ fit, confidence }: ItemModelResult): Block {
  const level = formatPercent(confidence);
  return (
    fit && {
      heading: "Fit indices",
      columns: ["", "Value", `${level} lower`, `${level} upper`],
      rows: [
        ["RMSEA", fit.rmsea, fit.rmseaLower, fit.rmseaUpper],
        ["SRMSR", fit.srmsr],
        ["CFI", fit.cfi],
        ["TLI", fit.tli],
      ],
      decimals: 3,
      note: "RMSEA and SRMSR are 0 at a perfect fit, and CFI and TLI are near 1.",
    }
  );
}

function items(result: ItemModelResult): Block {
  return {
    heading: "Items",
    columns: ["", "Intercept d", "SE", "Slope a", "SE", "Difficulty", "Loading"],
    rows: coefficientsByItem(result).map(({ intercept, slope }, i) => {
      const { name, difficulty, loading } = result.items[i];
      return [
        name,
        intercept.estimate,
        intercept.standardError,
        slope.estimate,
        slope.standardError,
        difficulty,
        loading,
      ];
    }),
    decimals: 3,
    note: "At trait x, the log odds of a 1 are d + ax. The difficulty is −d/a, not d: the trait at which 0 and 1 are equally likely.",
  };
}

const MOST_PAIRS = 10;

function pairs(result: ItemModelResult): Block {
  const ranked = worstPairs(result);
  const shown = ranked.slice(0, Math.max(MOST_PAIRS, misfittingPairs(result).length));
  return (
    shown.length > 0 && {
      heading:
        shown.length < ranked.length
          ? `The ${shown.length} of ${ranked.length} pairs that fit worst`
          : "Pairs, worst first",
      columns: ["", "Residual", "p-value", "Holm p", "Component"],
      rows: shown.map(({ name, residual, pValue, adjustedPValue, component }) => [
        name,
        residual,
        { pValue },
        { pValue: adjustedPValue },
        component,
      ]),
      decimals: 2,
      note: "Residuals are standard normal under the model. A component is chi-square on 1 df, and depends on the order of the items.",
    }
  );
}

function likelihood({ n, completeCase, parameterCount, logLikelihood, aic, bic }: ItemModelResult): Block {
  return factsTable("Likelihood", {
    Respondents: n,
    "With every answer": completeCase.n < n ? completeCase.n : undefined,
    Parameters: parameterCount,
    "Log-likelihood": logLikelihood.toFixed(2),
    AIC: aic.toFixed(2),
    BIC: bic.toFixed(2),
  });
}

function abilities({ abilities }: ItemModelResult): Block {
  return (
    abilities && {
      heading: "Abilities",
      columns: ["Row", "Estimate", "Standard error"],
      rows: abilities.map(({ estimate, standardError }, row) => [String(row + 1), estimate, standardError]),
      decimals: 3,
      note: "The posterior mean and standard deviation of the trait. Rows count from the first that was analysed.",
    }
  );
}
