import {
  categoricalSampler,
  droppedReplicates,
  mapReplicates,
  type RandomStream,
  type ResamplingOptions,
  sum,
  type Test,
  type Warning,
} from "@x/core";
import { factorBlock } from "../em/blocks.js";
import type { Parameters, Problem, Setting } from "../em/state.js";
import { prepare, type Rows } from "../frame.js";
import { search } from "../search/search.js";

const MOST_DRAWS = 5;

/**
 * The parametric bootstrap test of G against G + 1 components under one covariance model (McLachlan 1987). The
 * statistic has no chi-square law. The data and each replicate go through the same search, so neither is favoured.
 */
export function testOneMore(
  problem: Problem,
  parameters: Parameters,
  box: readonly (readonly number[])[],
  options: ResamplingOptions & { readonly resamples: number; readonly seed: number },
): { test: Test | null; warnings: Warning[] } {
  const { componentCount: count, model, logSides, hasPrior } = problem;
  const { resamples, seed } = options;
  const statisticOf = (setting: Setting): number | null => {
    const plan = { counts: [count, count + 1], models: [model], criterion: "bic", seed, isRough: true } as const;
    const [smaller, larger] = search(setting, plan, {}).map(({ fits }) => fits[0]?.logLikelihood);
    return smaller === undefined || larger === undefined ? null : Math.max(0, 2 * (larger - smaller));
  };
  const statistic = statisticOf(problem);
  if (statistic === null) {
    const message = `There is no test of ${count} against ${count + 1} components, since every run with ${count + 1} was degenerate. Try \`prior\` conjugate.`;
    return { test: null, warnings: [{ code: "undefined-result", message }] };
  }
  // The data gave a statistic, so a sample that gives none is drawn again.
  const replicate = (random: RandomStream): number | null => {
    for (let draw = 0; draw < MOST_DRAWS; draw++) {
      const rows = simulate(problem, parameters, box, random);
      const value = statisticOf(prepare(rows, logSides !== undefined, hasPrior).setting);
      if (value !== null) return value;
    }
    return null;
  };
  const kept = mapReplicates(resamples, replicate, options).filter((value) => value !== null);
  const pValue = (1 + kept.filter((value) => value >= statistic * (1 - 1e-9)).length) / (kept.length + 1);
  return {
    test: { statistic, df: null, pValue, resampledPValue: pValue },
    warnings: droppedReplicates(resamples - kept.length, resamples, "every run of one of the two fits was degenerate"),
  };
}

/** A sample from the fit with the data's own gaps and known labels. `box` holds the noise's two ends on each axis. */
function simulate(
  { points, componentCount }: Problem,
  { weights, means, covariances }: Parameters,
  box: readonly (readonly number[])[],
  random: RandomStream,
): Rows {
  const d = points.dimension;
  const factors = covariances.slice();
  for (let at = 0; at < factors.length; at += d * d) factorBlock(factors, at, d);
  const n = sum(points.weights);
  const columns = Array.from({ length: d }, () => new Float64Array(n));
  const labels = points.labels && new Int32Array(n);
  const pick = categoricalSampler(weights);
  const normals = new Float64Array(d);
  for (let row = 0, i = 0; row < points.weights.length; row++) {
    const label = points.labels?.[row] ?? -1;
    for (const end = i + points.weights[row]; i < end; i++) {
      const k = label >= 0 ? label : pick(random);
      if (labels) labels[i] = label;
      for (let a = 0; a < d; a++) {
        let value = k < componentCount ? means[k * d + a] : box[a][0] + random.uniform() * (box[a][1] - box[a][0]);
        normals[a] = random.normal();
        for (let b = 0; b <= a && k < componentCount; b++) value += factors[(k * d + a) * d + b] * normals[b];
        columns[a][i] = Number.isNaN(points.values[row * d + a]) ? Number.NaN : value;
      }
    }
  }
  return { columns, labels };
}
