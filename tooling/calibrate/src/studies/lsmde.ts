import { fitLsmde } from "@x/mixtures";
import { drawValues, type Mixture, marronWand, squaredError, twoGroups } from "../models/normal-mixtures.js";
import type { Reproduction, Simulation } from "../study.js";

/** The paper has 100 samples. It prints no sd for the number of components; a rerun gives about 1. */
function published([shift, n, bandwidth, ise, sd, size]: readonly number[]): Reproduction {
  const truth = twoGroups(shift);
  return {
    name: `density lsmde: ${shift === 0 ? "normal" : "two groups"}, n = ${n}, h = ${bandwidth}`,
    source: "Kim (1995), tables 4-1 and 4-2",
    runs: 1000,
    quickRuns: bandwidth === 0.5 ? 100 : undefined,
    simulate(random) {
      const { components } = fitLsmde(drawValues(truth, n, random), { bandwidth, grid: 0 });
      return { MISE: squaredError(components, truth), "Mean size": components.length };
    },
    figures: { MISE: { value: ise, standardError: sd / 10 }, "Mean size": { value: size, standardError: 0.1 } },
  };
}

function crossValidated(name: string, truth: Mixture, value: number): Reproduction {
  return {
    name: `density lsmde: ${name}, n = 300, cross-validated`,
    source: "An independent implementation",
    runs: 40,
    simulate: (random) => ({
      MISE: squaredError(fitLsmde(drawValues(truth, 300, random), { grid: 0 }).components, truth),
    }),
    figures: { MISE: { value, standardError: 0.15 * value } },
  };
}

export default [
  ...[
    [0, 100, 0.5, 0.010409, 0.00731, 7.29],
    [0, 300, 1, 0.001011, 0.00105, 2.9],
    [1.5, 100, 1, 0.004627, 0.00308, 4.89],
    [1.5, 300, 1.4, 0.007066, 0.00095, 3.37],
  ].map(published),
  crossValidated("normal", marronWand(1), 0.0017),
  crossValidated("two groups", twoGroups(1.5), 0.0025),
  crossValidated("skewed", marronWand(2), 0.0043),
  crossValidated("kurtotic", marronWand(4), 0.02),
  crossValidated("claw", marronWand(10), 0.022),
] satisfies Simulation[];
