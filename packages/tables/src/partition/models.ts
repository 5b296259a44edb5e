import { chiSquaredTest, fractionalCounts, type TableData, type Test, toCountTable, type Warning } from "@x/core";
import { levelAt, shapeOf } from "../fitter/axes.js";
import { fitStatistics } from "../fitter/comparison.js";
import type { LoglinearFit } from "../fitter/model.js";
import { checkNested, nestedDf } from "../fitter/nested.js";
import { formulaName, termKey, termLabel } from "../formula/terms.js";
import { Analysis, warningsOfModel } from "../loglinear/analysis.js";
import { bootstrap, type Statistics } from "../loglinear/bootstrap.js";
import { sparseFit } from "../table/cells.js";
import { classify } from "./classified.js";
import { scoreAxes } from "./ordered-axes.js";
import { requireWhole } from "./parts.js";
import type { Partition, PartitionOptions, RawPart } from "./shapes.js";

/** The split of G² along a chain of nested loglinear models (Goodman 1971). */
export function modelPartition(data: TableData, options: PartitionOptions): Partition {
  const table = toCountTable(data, options);
  const { axes, warnings: dropped } = scoreAxes(classify(table, {}));
  const names = table.variables.map(({ name }) => formulaName(name));
  const joined = names.slice(1).map((_, k) => [names.slice(0, k + 2).join("*"), ...names.slice(k + 2)].join(" + "));
  const against = options.against ?? (options.model === undefined ? joined : []);
  // To the fitter an empty level is a set of cells that cannot occur, which leaves the others their scores.
  const shape = shapeOf(table.variables.map(({ levels }) => levels.length));
  const isKept = table.variables.map(({ levels }, v) => levels.map((level) => axes[v].labels().includes(level)));
  const isOpen = (cell: number): boolean => isKept.every((flags, v) => flags[levelAt(shape, cell, v)]);
  const exposure = dropped.length > 0 ? table.counts.map((_, cell) => Number(isOpen(cell))) : undefined;
  const analysis = new Analysis(data, { ...options, against, exposure });
  const { counts } = analysis.input;
  const { resamples } = options;
  if (resamples) requireWhole(counts);
  checkNested(analysis.models);
  const fits = analysis.fitChain(analysis.models);

  const warnings: Warning[] = [];
  const test = <Name extends string>(pair: LoglinearFit[], df: number, of: Statistics<Name>): Record<Name, Test> => {
    const entries = Object.entries<number>(of(counts, pair)).map(([name, value]) => [name, chiSquaredTest(value, df)]);
    if (!resamples) return Object.fromEntries(entries);
    const resampled = bootstrap(analysis, pair, Object.fromEntries(entries), of, { ...options, resamples });
    warnings.push(...resampled.warnings);
    return resampled.tests;
  };
  const tests = test([fits[0]], fits[0].df, (drawn, [fit]) => {
    const { pearson, likelihoodRatio } = fitStatistics(drawn, fit, { lambda: 1 });
    return { pearson, likelihoodRatio };
  });
  const parts = fits.flatMap((fit, k): RawPart[] => {
    const larger = fits.at(k + 1);
    if (!larger && fit.df === 0) return [];
    const df = larger ? nestedDf(fit, larger.model) : fit.df;
    const { fall } = test(fits.slice(k, k + 2), df, (_, pair) => ({
      fall: Math.max(0, pair[0].objective - (pair.at(1)?.objective ?? 0)),
    }));
    const label = larger ? `adding ${addedTerms(fit, larger)}` : "lack of fit of the last model";
    return [{ name: String(k + 1), label, ...fall, statistic: Number(fall.statistic), df }];
  });
  const isScored = (name: string, k: number): boolean => isKept[axes.findIndex((axis) => axis.name === name)][k];
  return {
    n: analysis.total,
    variables: axes.map(({ name, labels }) => ({ name, levels: labels() })),
    scores: Object.fromEntries(
      Object.entries(analysis.scores).map(([name, scores]) => [name, scores.filter((_, k) => isScored(name, k))]),
    ),
    models: fits.map(({ model }) => model.label),
    tests,
    parts,
    warnings: [
      ...(table.warnings ?? []),
      ...dropped,
      ...fractionalCounts(counts, "survey loglinear"),
      ...fits.flatMap((fit, k) => warningsOfModel(fit, parts.length > k && (fit.df > 0 || k === 0))),
      ...sparseFit(fits[0].fitted),
      ...warnings,
    ],
  };
}

function addedTerms(smaller: LoglinearFit, larger: LoglinearFit): string {
  const before = new Set(smaller.model.terms.map(termKey));
  const added = larger.model.terms.filter((term) => !before.has(termKey(term)));
  const labels = added
    .filter((term) => term.length > 1 || term[0].kind !== "score" || added.length === 1)
    .map(termLabel);
  return labels.length > 3 ? `${labels[0]} and ${labels.length - 1} more terms` : labels.join(", ") || "scores";
}
