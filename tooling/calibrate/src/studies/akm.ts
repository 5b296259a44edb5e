import { normalDensity } from "@x/core";
import { bootstrapAkm, fitAkm, toDistribution } from "@x/mixtures";
import { drawValues, marronWand, normalRuleMise, squaredError } from "../models/normal-mixtures.js";
import type { Figure, Reproduction, Simulation, Study } from "../study.js";

const PAPER = "Priebe and Marchette (2000)";

/** ∫(f − g)² by the midpoint rule. */
function errorOver(
  from: number,
  to: number,
  count: number,
  f: (x: number) => number,
  g: (x: number) => number,
): number {
  const step = (to - from) / count;
  let total = 0;
  for (let x = from + step / 2; x < to; x += step) total += step * (f(x) - g(x)) ** 2;
  return total;
}

/** Many of the paper's standard errors are far below those that a rerun shows, so a tenth of each figure is allowed. */
const printed = (value: number, standardError: number = 0): Figure => ({ value, standardError, allowance: value / 10 });

function published([density, n, mixture, mixtureError, kernel, share]: readonly number[]): Reproduction {
  const truth = marronWand(density);
  const pdf = (x: number): number =>
    truth.reduce((f, { weight, mean, sd }) => f + (weight * normalDensity((x - mean) / sd)) / sd, 0);
  let yardstick: number | undefined;
  return {
    name: `density akm: Marron–Wand density ${density}, n = ${n}`,
    source: `${PAPER}, section 3`,
    runs: 150,
    quickRuns: density === 1 && n === 50 ? 100 : undefined,
    simulate(random) {
      yardstick ??= normalRuleMise(truth, n);
      const { components, estimates } = fitAkm(drawValues(truth, n, random), { grid: 0 });
      return {
        "MISE ratio of the mixture": squaredError(components, truth) / yardstick,
        "MISE ratio of the kernel estimate":
          errorOver(-5, 5, 500, toDistribution(estimates.kernel).pdf, pdf) / yardstick,
        "Share with the true size": components.length === truth.length,
      };
    },
    figures: {
      "MISE ratio of the mixture": printed(mixture, mixtureError),
      "MISE ratio of the kernel estimate": printed(kernel),
      "Share with the true size": printed(share, Math.sqrt((share * (1 - share)) / 1000)),
    },
  };
}

function lognormal(n: number, runs: number, size: Figure, mise: Figure): Reproduction {
  const pdf = (x: number): number => (x > 0 ? normalDensity(Math.log(x)) / x : 0);
  return {
    name: `density akm: lognormal, n = ${n}`,
    source: "An independent implementation",
    runs,
    simulate(random) {
      const fit = fitAkm(
        Array.from({ length: n }, () => Math.exp(random.normal())),
        { grid: 0 },
      );
      return { "Mean size": fit.components.length, MISE: errorOver(-5, 25, 3000, toDistribution(fit).pdf, pdf) };
    },
    figures: { "Mean size": size, MISE: mise },
  };
}

const VARIABILITY =
  "Only `bootstrapAkm` gives these bands of variability, with a warning that they are no confidence bands.";
const AT = [-1.5, -0.75, 0, 0.75, 1.5];

function bands(density: number): Study {
  const truth = marronWand(density);
  const heights = AT.map((x) =>
    truth.reduce((f, { weight, mean, sd }) => f + (weight * normalDensity((x - mean) / sd)) / sd, 0),
  );
  return {
    name: `density akm: bands of the smoothed bootstrap at five points, Marron–Wand density ${density}`,
    sizes: [50, 500],
    runs: 60,
    notDefault: { mixture: VARIABILITY, kernel: VARIABILITY },
    simulate(size, random) {
      const result = bootstrapAkm(drawValues(truth, size, random), {
        at: AT,
        resamples: 39,
        seed: random.integer(1e9),
      });
      const [mixture, kernel] = [result.mixture, result.kernel].map(({ lower, upper }) =>
        heights.map((height, k) => ({ lower: lower[k], upper: upper[k], truth: height })),
      );
      return { warnings: result.warnings, intervals: { mixture, kernel } };
    },
  };
}

export default [
  {
    name: "density akm: the bootstrap stopping rule on a normal sample, 19 resamples",
    sizes: [30, 300],
    runs: 1000,
    simulate(size, random) {
      const options = { resamples: 19, maxComponents: 2, seed: random.integer(1e9), grid: 0 };
      const { steps, warnings } = fitAkm(drawValues(marronWand(1), size, random), options);
      return { warnings, pValues: { gain: steps[0].pValue } };
    },
  },
  bands(1),
  bands(6),
  ...[
    [1, 50, 0.531, 0.016, 1.011, 0.987],
    [4, 50, 0.921, 0.011, 0.734, 0.237],
    [6, 50, 1.769, 0.027, 1.064, 0.303],
    [7, 50, 0.419, 0.004, 0.413, 0],
    [1, 250, 0.359, 0.014, 1.021, 0.969],
    [4, 250, 0.195, 0.004, 0.142, 0],
    [6, 250, 1.011, 0.008, 1.019, 0.642],
    [7, 250, 0.234, 0.003, 0.275, 0],
    [8, 250, 0.877, 0.007, 0.74, 0.638],
  ].map(published),
  lognormal(100, 150, { value: 4.9, standardError: 0.1 }, { value: 0.021, standardError: 0.002 }),
  lognormal(
    1000,
    50,
    { value: 6.8, standardError: 0.2, differs: `The cause is unknown. ${PAPER} print 7.31, which is nearer to ours.` },
    { value: 0.0038, standardError: 0.0002 },
  ),
] satisfies Simulation[];
