import {
  type CountSampler,
  drawBinomial,
  multinomialSampler,
  type RandomStream,
  type ResamplingOptions,
  resampledPValues,
  sum,
} from "@x/core";
import { looseTieThreshold, usualStatistics } from "../quasi-independence/resample.js";
import type { OpenCells } from "../table/open-cells.js";
import type { SquareFit, SquareModel } from "./fit.js";
import { marginStatistics } from "./homogeneity.js";
import { MODELS } from "./models.js";
import { edgesOf } from "./pairs.js";

/** The model, and how to fit it to all groups, choosing t anew if it was chosen. */
interface Refit {
  readonly model: SquareModel;
  readonly lambda: number;
  fit(tables: readonly OpenCells[]): readonly SquareFit[];
}

/** Parametric bootstrap p-values by test: for each group, and last for their total. Under symmetry they are exact in the limit. */
export function resampleSquareTables(
  tables: readonly OpenCells[],
  fits: readonly SquareFit[],
  { model, lambda, fit }: Refit,
  resamples: number,
  options: ResamplingOptions,
): Record<string, { resampledPValue: number }>[] {
  const usual = usualStatistics(lambda);
  const statisticsOf = (drawn: readonly OpenCells[], refits: readonly SquareFit[]): Record<string, number>[] => {
    const groups = drawn.map(
      (table, g): Record<string, number> => ({
        ...usual(table.counts, refits[g].fitted),
        ...(model === "marginal-homogeneity" && marginStatistics(table, edgesOf(table))),
      }),
    );
    const totals = Object.keys(groups[0]).map((name) => [name, sum(groups.map((group) => group[name]))]);
    return [...groups, Object.fromEntries(totals)];
  };
  const samplers = tables.map((table, g) =>
    MODELS[model].sharesPairs
      ? pairSampler(table, fits[g].fitted)
      : multinomialSampler(sum(table.counts), fits[g].fitted),
  );
  const replicate = (random: RandomStream): number[] => {
    const drawn = tables.map((table, g) => ({ ...table, counts: samplers[g](random) }));
    return statisticsOf(drawn, model === "symmetry" ? fits : fit(drawn)).flatMap(Object.values);
  };
  const observed = statisticsOf(tables, fits);
  const pValues = resampledPValues(
    resamples,
    observed.flatMap(Object.values).map(looseTieThreshold),
    replicate,
    options,
  );
  const names = Object.keys(observed[0]);
  return observed.map((_, g) =>
    Object.fromEntries(names.map((name, k) => [name, { resampledPValue: pValues[g * names.length + k] }])),
  );
}

/** Keeps the diagonal and each pair's total, which say nothing about the shares. */
function pairSampler(table: OpenCells, fitted: Float64Array): CountSampler {
  const { first, second, above, below } = edgesOf(table);
  const drawn = table.counts.slice();
  return (random) => {
    for (let e = 0; e < first.length; e++) {
      const cell = first[e] * table.width + second[e];
      const total = above[e] + below[e];
      drawn[cell] = drawBinomial(random, total, fitted[cell] / total);
      drawn[second[e] * table.width + first[e]] = total - drawn[cell];
    }
    return drawn;
  };
}
