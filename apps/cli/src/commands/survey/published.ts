import { chiSquaredUpper } from "@x/core";
import {
  type CorrectedHypothesis,
  type Correction,
  type PublishedComparison,
  type PublishedOptions,
  type PublishedResult,
  publishedTableTest,
} from "@x/survey";
import { formulaColumns, parseFormula } from "@x/tables";
import { defineCommand } from "../../command/command.js";
import { columnFlag, columnsFlag, FLAGS, numberFlag, wordFlag } from "../../command/flags.js";
import { numbers } from "../../command/values.js";
import { evidence, formatNumber, statePValue } from "../../report/format.js";
import type { Block } from "../../report/report.js";
import { estimatesTable, testsTable } from "../../report/tables.js";
import { coefficientsTable, MODEL_FLAGS } from "./parts/models.js";
import { CORRECTIONS, sensitivityPanel } from "./parts/sensitivity.js";

const TEST_NAMES = {
  pearson: "Pearson X², ignoring the design",
  pearsonFirstOrder: "Pearson X², corrected",
  likelihoodRatio: "G², ignoring the design",
  likelihoodRatioFirstOrder: "G², corrected",
  pearsonFirstOrderF: "Pearson X², corrected, as F",
  likelihoodRatioFirstOrderF: "G², corrected, as F",
  glimF: "GLIM F",
};

const PART_OF_TABLE = {
  code: "approximate",
  message:
    "Only some rows enter each table. The tests hold only if `sampleSize`, and the design effects of cells and margins, are those of that part alone.",
};

export default defineCommand<PublishedOptions, PublishedResult>({
  summary: "test a model from a printed table and its design effects",
  details:
    "For a loglinear model (--vars, --count) each row is a cell, or a marginal cell with * or Total in the variables summed over. For a logit model (--response, --weights) each row is a cell with its rate and population size. Design effects are variance ratios: square a design factor (DEFT) first.",
  example:
    'example:nhanes-published.csv --vars race,age,sex --count percent --design-effect deff --sample-size 8591 --model "race*age + sex"',
  flags: {
    sampleSize: numberFlag("the unweighted number of units"),
    designDf: numberFlag("the design's degrees of freedom (PSUs less strata), for F tests"),
    designEffect: columnFlag("the column of design effects, against p(1 − p)/n", "numbers"),
    standardError: columnFlag(
      "or the column of standard errors of the proportions, on the scale of the counts or rates",
      "numbers",
    ),
    eigenvalues: {
      help: "the largest generalised design effects of the table, if published",
      value: "D1,D2",
      parse: numbers,
    },
    vars: FLAGS.vars,
    count: columnFlag("the column of weighted totals, percentages or proportions", "counts"),
    response: columnFlag("the column of rates, from 0 to 1", "numbers"),
    weights: columnFlag("the column of the cells' population sizes", "numbers"),
    factors: columnsFlag("numeric columns that a logit model takes as categorical", "labels"),
    levels: FLAGS.levels,
    model: wordFlag('the model to test, such as "a*b + c"', "FORMULA"),
    ...MODEL_FLAGS,
    confidence: FLAGS.confidence,
  },
  async input({ file, options: { response, model, against = [] }, settings, wanted }) {
    const texts = (response === undefined || model === undefined ? [] : [model, against].flat()) as string[];
    const formulas = texts.map((text, k) => parseFormula(text, { option: k === 0 ? "model" : "against" }));
    const covariates = formulaColumns(formulas).map((name) => ({ name, kind: "either" as const }));
    const rows = await file.columns([...wanted, ...covariates]);
    const isPart = settings.subset !== undefined || settings.by !== undefined;
    return { rows: isPart ? { ...rows, warnings: [...rows.warnings, PART_OF_TABLE] } : rows };
  },
  analyse: publishedTableTest,
  report(result, { options }) {
    const { model, comparisons, coefficients, confidence, response, meanCellDesignEffect } = result;
    const rough = `The errors are rough: those of a simple random sample, times the root of the mean cell design effect, ${formatNumber(meanCellDesignEffect)}.`;
    const isTable = response === undefined;
    return {
      answer: [verdict(result, `against the model ${model}`), ...comparisons.map(nestedVerdict)].join(" "),
      blocks: [
        ...hypothesisBlocks(`Fit of ${model}`, result, isTable),
        ...comparisons.flatMap((each) => hypothesisBlocks(`${each.model} within ${each.against}`, each, isTable)),
        isTable
          ? coefficientsTable(coefficients, confidence, options.contrasts, rough)
          : estimatesTable("Coefficients, on the logit scale", coefficients ?? [], confidence, rough),
      ],
      figure: (kit) => [
        sensitivityPanel(kit, `Fit of ${model}`, result),
        ...comparisons.map((each) => sensitivityPanel(kit, `${each.model} within ${each.against}`, each)),
      ],
    };
  },
});

function verdict({ tests, correction, meanDesignEffect }: CorrectedHypothesis, claim: string): string {
  const asF = tests.pearsonFirstOrderF;
  const test = asF ?? tests.pearsonFirstOrder;
  if (!correction || !test || test.pValue === null) return `There is no test ${claim}.`;
  const law = `${asF ? "F" : "X²"} = ${formatNumber(test.statistic)} on ${test.df}${asF ? ` and ${formatNumber(asF.denominatorDf)}` : ""} df`;
  const sentence = `There is ${evidence(test.pValue)} ${claim} (${law} after the ${CORRECTIONS[correction]} of ${formatNumber(meanDesignEffect, 3)}, ${statePValue(test.pValue)}).`;
  if (correction === "direct") return sentence;
  return `${sentence} ${test.pValue < 0.05 ? "A bound overcorrects, so this rejection stands." : "A bound overcorrects, so a test with the microdata might still reject."}`;
}

/** The cell bound on a nested test is so high that the GLIM F says more. */
function nestedVerdict(comparison: PublishedComparison): string {
  const { corrections, against, tests } = comparison;
  const claim = `for the terms that ${against} adds`;
  const f = tests.glimF;
  const isLoose = [corrections.direct, corrections.closedForm, corrections.eigenvalue].every((value) => value === null);
  if (!isLoose || !f || f.pValue === null) return verdict(comparison, claim);
  return `There is ${evidence(f.pValue)} ${claim} (GLIM F = ${formatNumber(f.statistic)} on ${f.df} and ${f.denominatorDf} df, ${statePValue(f.pValue)}), if the design effects are alike and the larger model fits.`;
}

function hypothesisBlocks(
  heading: string,
  hypothesis: CorrectedHypothesis & Partial<Pick<PublishedComparison, "closedFormAgainst">>,
  isTable: boolean,
): Block[] {
  const { tests, corrections, correction, closedFormModel, closedFormAgainst, missingMargins } = hypothesis;
  const { statistic, df } = tests.pearson;
  const rows = (Object.keys(CORRECTIONS) as Correction[]).flatMap((name) => {
    const value = corrections[name];
    const label = `${CORRECTIONS[name][0].toUpperCase()}${CORRECTIONS[name].slice(1)}${name === correction ? " (used)" : ""}`;
    return value === null ? [] : [[label, value, { pValue: chiSquaredUpper(Number(statistic) / value, df ?? 0) }]];
  });
  const notes = [
    correction === "direct"
      ? "The direct correction is the mean design effect of this test."
      : "These are upper bounds on the mean design effect of this test: a rejection stands, and a non-rejection may not.",
    correction === "direct" &&
      tests.pearsonFirstOrderF === undefined &&
      "It is taken as known: with under about 40 design degrees of freedom the test rejects too often, so give --design-df.",
    corrections.closedForm !== null &&
      `The closed-form bound comes from ${closedFormModel}${closedFormAgainst ? ` within ${closedFormAgainst}` : ""}.`,
    missingMargins?.length &&
      `Design effects for these margins would make the correction direct: ${missingMargins.join(", ")}.`,
    isTable && missingMargins === null && "No further margins would make the correction direct.",
  ];
  const note = [
    "The tests that ignore the design are for comparison only: do not report them.",
    "glimF" in tests &&
      "The GLIM F uses no design effects; it assumes that they are alike, and that the larger model fits.",
  ];
  return [
    testsTable({ ...tests }, { heading, names: TEST_NAMES, note: note.filter(Boolean).join(" ") }),
    rows.length > 0 && {
      heading: "Corrections",
      columns: ["", "Design effect", "p-value of X²"],
      rows,
      note: notes.filter(Boolean).join(" "),
    },
  ];
}
