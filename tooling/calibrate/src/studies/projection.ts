import { fitProjection } from "@x/mixtures";
import { correlated, drawRows, type Mixture, marronWand, squaredError, twoGroups } from "../models/normal-mixtures.js";
import type { Reproduction, Simulation } from "../study.js";

function byDefault(name: string, truth: Mixture, runs: number, value: number, standardError: number): Reproduction {
  return {
    name: `density projection: ${name}, n = 500`,
    source: "An independent implementation",
    runs,
    simulate: (random) => ({
      MISE: squaredError(fitProjection(drawRows(truth, 500, random), { grid: 0 }).components, truth),
    }),
    figures: { MISE: { value, standardError } },
  };
}

export default [
  { ...byDefault("two groups", twoGroups(1.5), 30, 0.00145, 0.00018), quickRuns: 5 },
  byDefault("skewed", marronWand(2), 30, 0.00378, 0.00083),
  byDefault("two groups in 2 columns", twoGroups(1, 2), 15, 0.00062, 0.00009),
  byDefault("2 columns, correlation 0.7", [correlated(0.7, 2)], 15, 0.00248, 0.00022),
  byDefault("two groups in 5 columns", twoGroups(1, 5), 6, 4.5e-5, 0.5e-5),
  byDefault("5 columns, correlations 0.5^lag", [correlated(0.5, 5)], 6, 30e-5, 1.6e-5),
] satisfies Simulation[];
