import { mean, type RandomStream } from "@x/core";
import { compareDensities, type DensityEstimator, fitHjortGlad, fitKde, toDistribution } from "@x/mixtures";
import { type KnownDensity, knownDensity } from "../models/densities.js";
import type { Attempt, Simulation, Study } from "../study.js";

const [NORMAL, BIMODAL] = [1, 6].map(knownDensity);
const [MARGIN, GUIDE] = ["difference ± differenceMargin", "difference ± 2 differenceStandardError"];
const STEP = 0.2;

const RIVALS: Readonly<Record<string, DensityEstimator>> = {
  normal: (values) => fitHjortGlad(values, { bandwidth: Infinity, grid: 0 }),
  kde: (values) => fitKde(values, { grid: 0 }),
};

/** The truth is the gap in expected log score between the fits that the folds made. */
function gapStudy(model: string, truth: KnownDensity): Study {
  return {
    name: `density compare: the normal against a kernel estimate, ${model}`,
    sizes: [40, 400],
    runs: 600,
    simulate(size, random) {
      const expected: Record<string, number[]> = { normal: [], kde: [] };
      const estimators = Object.entries(RIVALS).map(([name, fit]) => ({
        name,
        fit(...given: Parameters<DensityEstimator>) {
          const estimate = fit(...given);
          const { logPdf } = toDistribution(estimate as Parameters<typeof toDistribution>[0]);
          let score = 0;
          for (let x = -6; x < 6; x += STEP) score += STEP * truth.pdf(x) * logPdf(x);
          if (given[0].length < size) expected[name].push(score);
          return estimate;
        },
      }));
      const { ranking, warnings } = compareDensities(truth.draw(size, random), { estimators, grid: 0 });
      const [best, other] = ranking;
      const [gap, error] = [Number(other.difference), Number(other.differenceStandardError)];
      const trueGap = mean(expected[best.estimator]) - mean(expected[other.estimator]);
      const within = (half: number): Attempt[] => [{ lower: gap - half, upper: gap + half, truth: trueGap }];
      return { warnings, intervals: { [MARGIN]: within(Number(other.differenceMargin)), [GUIDE]: within(2 * error) } };
    },
    notDefault: { [GUIDE]: "the report calls the standard error only a guide, and gives the margin beside it." },
  };
}

export default [
  gapStudy("two modes", BIMODAL),
  gapStudy("normal values", NORMAL),
  {
    name: "density compare: the ISE criterion of a kernel estimate from 100 of 125 normal values",
    source: "Hjort and Glad (1995), table A.2, exact",
    runs: 2000,
    quickRuns: 60,
    simulate(random: RandomStream) {
      const options = { estimators: "kde:bandwidth=0.4455", folds: 5, grid: 0 };
      const [{ iseCriterion }] = compareDensities(NORMAL.draw(125, random), options).ranking;
      return { "criterion plus ∫f²": Number(iseCriterion) + NORMAL.squaredIntegral };
    },
    figures: { "criterion plus ∫f²": { value: 0.00541, standardError: 0 } },
  },
] satisfies Simulation[];
