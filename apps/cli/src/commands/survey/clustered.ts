import { cellLabel } from "@x/core";
import { type ClusteredOptions, type ClusteredResult, fitClusteredLoglinear } from "@x/survey";
import { defineCommand } from "../../command/command.js";
import { columnFlag, columnsFlag, FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { frequencyInput } from "../../command/inputs.js";
import { evidence, formatNumber, formatPercent, plural, statePValue } from "../../report/format.js";
import type { Block } from "../../report/report.js";
import { bestPValue, estimatesTable, factsTable, testsTable } from "../../report/tables.js";
import { distancePanel, farthest } from "./parts/distances.js";
import { cellsTable, coefficientsTable, MODEL_FLAGS } from "./parts/models.js";

const ESTIMATOR_NAMES = {
  semiparametric: "Semiparametric",
  pooled: "Pooled",
  improved: "Improved Brier",
  brier: "Brier",
  large: "Large clusters",
  weirHill: "Weir–Hill",
} as const;

const refused = wordFlag("not taken here: use survey loglinear", "COLUMN");

export default defineCommand<ClusteredOptions, ClusteredResult>({
  summary: "fit loglinear models to counts from clusters, and measure the clustering",
  details:
    "With --clusters and --vars each row is a unit, or with --count a cell of one cluster. With --counts each row is a cluster; its columns are the categories, or with --vars and --levels the cells of a table, last variable fastest.",
  example: 'example:housing.csv --clusters area --vars neighbourhood,home --count n --model "neighbourhood + home"',
  flags: {
    clusters: columnFlag("the column that names each row's cluster", "labels"),
    vars: FLAGS.vars,
    count: FLAGS.count,
    counts: columnsFlag("the columns that hold one cluster's counts", "counts"),
    levels: FLAGS.levels,
    model: wordFlag('the loglinear model, such as "a*b + c" (default: saturated)', "FORMULA"),
    ...MODEL_FLAGS,
    estimator: wordFlag(
      "of the correlation: semiparametric (default where every size occurs twice), pooled (default otherwise), improved, brier, large or weir-hill",
    ),
    estimatorLambda: FLAGS.estimatorLambda,
    lambda: FLAGS.lambda,
    family: wordFlag(
      "the law for --likelihood and --resamples: dirichlet-multinomial (default), random-clumped or n-inflated",
    ),
    likelihood: toggle("also estimate the correlation by maximum likelihood"),
    distances: toggle("also give each cluster's distance from the fit, as a picture does"),
    powerSize: numberFlag("also give the power with this many clusters", "K"),
    significance: FLAGS.significance,
    confidence: FLAGS.confidence,
    resamples: FLAGS.resamples,
    seed: FLAGS.seed,
    weights: refused,
    strata: refused,
    fpc: refused,
    replicates: refused,
    replicateType: refused,
  },
  async input(request) {
    const { file, options, settings, wanted } = request;
    const distances = options.distances || settings.plot !== undefined || settings.report !== undefined;
    if (options.clusters !== undefined && !options.counts) {
      const long = await frequencyInput(request);
      return { rows: long.rows, options: { ...long.options, distances } };
    }
    // In the wide form `vars` names the table's variables, which are no columns.
    const columns = wanted.filter(
      ({ name, kind, as }) => as !== undefined || kind !== "labels" || !options.counts || !options.vars?.includes(name),
    );
    return { rows: await file.columns(columns), options: { distances } };
  },
  analyse: fitClusteredLoglinear,
  report(result, { options }) {
    const { variables, tests, lambda, confidence, agreement, probabilities, lower, upper } = result;
    const isTested = tests.pearson.df !== 0;
    const level = formatPercent(confidence);
    return {
      answer: answer(result),
      blocks: [
        estimatorsTable(result),
        isTested &&
          testsTable(tests, {
            heading: `Fit of ${result.model}`,
            lambda,
            note: `Divided by the design effect, ${formatNumber(result.designEffect)}.`,
          }),
        ...comparisonBlocks(result),
        powerBlock(result),
        likelihoodTable(result),
        resamplingBlock(result),
        agreement &&
          estimatesTable(
            "Agreement",
            [
              { term: "Kappa", ...agreement.kappa },
              ...(agreement.weightedKappa ? [{ term: "Weighted kappa, linear", ...agreement.weightedKappa }] : []),
            ],
            confidence,
          ),
        coefficientsTable(result.coefficients, confidence, options.contrasts),
        cellsTable(variables, {
          Observed: result.observed,
          Fitted: isTested ? result.fitted : undefined,
          Probability: probabilities,
          "Standard error": result.standardErrors,
          [`${level} lower`]: lower,
          [`${level} upper`]: upper,
          "Adjusted residual": isTested ? result.residuals.adjusted : undefined,
        }),
        options.distances && farthestTable(result),
      ],
      figure: (kit) => {
        const [estimates, lows, highs] = [probabilities, lower, upper].map((values) => values.flat());
        const cells = estimates.map((estimate, j) => ({
          term: cellLabel(variables, j),
          estimate,
          lower: lows[j],
          upper: highs[j],
        }));
        return [
          distancePanel(kit, result),
          cells.length <= 80 && {
            ...kit.intervalPlot(`Cell probabilities, with ${level} intervals`, cells, { label: "Probability" }),
            isExtra: true,
          },
        ];
      },
    };
  },
});

function answer({
  n,
  clusterCount,
  intraclusterCorrelation,
  designEffect,
  tests,
  model,
  comparisons,
  selected,
}: ClusteredResult): string {
  const sample = `${plural(n, "unit")} in ${plural(clusterCount, "cluster")}`;
  const sentences = [
    intraclusterCorrelation > 0
      ? `The intracluster correlation is ${formatNumber(intraclusterCorrelation, 3)} and the design effect ${formatNumber(designEffect, 3)}, so ${sample} are worth about ${formatNumber(Math.round(n / designEffect))} independent units.`
      : `No clustering can be detected among ${sample}, so the design effect is taken as 1.`,
  ];
  const { pValue, kind } = bestPValue(tests.powerDivergence);
  if (pValue !== null) {
    const { statistic, df } = tests.powerDivergence;
    sentences.push(
      `There is ${evidence(pValue)} against the model ${model} (corrected power divergence ${formatNumber(statistic)} on ${df} df, ${kind}${statePValue(pValue)}).`,
    );
  }
  if (comparisons && selected !== undefined) {
    sentences.push(
      `Stepping down from the largest model ends at ${selected > 0 ? comparisons[selected - 1].against : model}.`,
    );
  }
  return sentences.join(" ");
}

function estimatorsTable({ estimators, estimator, weightedClusterSize }: ClusteredResult): Block {
  const entries = Object.entries(estimators) as [typeof estimator, (typeof estimators)["pooled"]][];
  const values = entries.map(([, { intraclusterCorrelation }]) => intraclusterCorrelation);
  const notes = [
    `The design effect is 1 + (${formatNumber(weightedClusterSize)} − 1) × the correlation.`,
    values.includes(null) && "Three estimators need every cluster size to occur at least twice.",
    values.some((value) => value !== null && value < 0) &&
      "A negative estimate means that no clustering can be detected.",
  ];
  return {
    heading: "Estimates of the intracluster correlation",
    columns: ["", "Correlation", "Design effect"],
    rows: entries.map(([name, each]) => [
      `${ESTIMATOR_NAMES[name]}${name === estimator ? " (used)" : ""}`,
      each.intraclusterCorrelation,
      each.designEffect,
    ]),
    note: notes.filter(Boolean).join(" "),
  };
}

function comparisonBlocks({ comparisons = [], lambda, significance }: ClusteredResult): Block[] {
  const overall = 1 - (1 - significance) ** comparisons.length;
  return [
    ...comparisons.map(({ model, against, designEffect, tests }) =>
      testsTable(tests, {
        heading: `${model} within ${against}`,
        lambda,
        names: { difference: "Fall in the minimised divergence" },
        note: `Divided by the design effect under the smaller model, ${formatNumber(designEffect)}.`,
      }),
    ),
    comparisons.length > 1 &&
      `Each step down is tested at ${formatPercent(significance)} by the power divergence's large-sample p-value, so the overall level of the ${comparisons.length} tests is ${formatPercent(overall)}.`,
  ];
}

function powerBlock({ power, powerSize = 0, comparisons, significance }: ClusteredResult): Block {
  if (typeof power?.local.probability !== "number") return undefined;
  const { probability, noncentrality } = power.local;
  const [test, truth] = comparisons ? ["first comparison", "larger model's fit"] : ["test of fit", "observed table"];
  return `With ${plural(powerSize, "cluster")} of these sizes, the ${test} at ${formatPercent(significance)} would have power ${formatNumber(probability, 3)} if the ${truth} were true (noncentrality ${formatNumber(noncentrality)}).`;
}

function likelihoodTable({ likelihood }: ClusteredResult): Block {
  return (
    likelihood &&
    factsTable(`Maximum likelihood under the ${likelihood.family} law`, {
      Correlation: likelihood.intraclusterCorrelation,
      "Standard error": likelihood.standardError,
      "Log likelihood": likelihood.logLikelihood,
      AIC: likelihood.aic,
    })
  );
}

function resamplingBlock({ resampling }: ClusteredResult): Block {
  return (
    resampling &&
    `In data sets drawn from the ${resampling.family} law at this fit, the estimated correlation has mean ${formatNumber(resampling.mean, 3)} and standard deviation ${formatNumber(resampling.standardError, 3)}.`
  );
}

function farthestTable({ distances = [], intraclusterCorrelation }: ClusteredResult): Block {
  return {
    heading: "Clusters farthest from the fit, for their size",
    columns: ["Cluster", "Size", "Distance", "Expected"],
    rows: farthest(distances, intraclusterCorrelation).map(({ cluster, size, distance, expected }) => [
      cluster,
      size,
      distance,
      expected,
    ]),
  };
}
