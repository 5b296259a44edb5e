import { multinomialSampler } from "@x/core";
import { type GoodnessOfFitResult, goodnessOfFitTest } from "@x/divergence";
import { generate, type Workload } from "../workload.js";

const answer = ({ tests, residuals }: GoodnessOfFitResult): number[] => [
  ...Object.values(tests).map(({ statistic }) => Number(statistic)),
  Number(residuals.adjusted[0]),
];

const manyCells = (cells: number): Omit<Workload, "name"> => ({
  data: (random, scale) => ({ counts: generate(cells * scale, () => Math.round(100 + 10 * random.normal())) }),
  prepare:
    ({ counts }) =>
    () =>
      answer(goodnessOfFitTest(counts)),
  peer: {
    name: "scipy power_divergence, with the fit and residuals in numpy",
    language: "Python",
    packages: ["scipy.stats"],
    code: `
observed, fitted = counts.astype(float), np.full(len(counts), counts.mean())
pearson = (observed - fitted) / np.sqrt(fitted)
adjusted = pearson / np.sqrt(1 - 1 / len(counts))
answer = [scipy.stats.power_divergence(observed, lambda_=index).statistic for index in (1, 0, 2 / 3)] + [adjusted[0]]`,
  },
});

export default [
  { name: "divergence gof: 10 million cells", ...manyCells(1e7) },
  {
    name: "divergence gof: a million cells",
    ...manyCells(1e6),
    file: {
      columns: ({ counts }) => ({ cell: counts.map((_, i) => i + 1), counts }),
      command: ["divergence", "gof", "--vars", "cell", "--count", "counts"],
      answer,
    },
    growth: { of: "cells", time: 10, memory: 10 },
  },
  {
    name: "divergence gof: 10,000 draws of 50 cells",
    data: (random) => ({
      counts: multinomialSampler(
        1000,
        generate(50, () => 1),
      )(random),
    }),
    prepare:
      ({ counts }) =>
      () => [goodnessOfFitTest(counts, { resamples: 10_000 }).tests.pearson.resampledPValue ?? 0],
    peer: {
      name: "R chisq.test",
      language: "R",
      code: "answer <- chisq.test(counts, simulate.p.value = TRUE, B = 10000)$p.value",
    },
    // Four standard errors of the difference between two Monte Carlo p-values.
    agreement: { absolute: 0.03 },
  },
] satisfies Workload[];
