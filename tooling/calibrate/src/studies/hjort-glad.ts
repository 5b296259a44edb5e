import { drawGamma, type RandomStream } from "@x/core";
import { fitHjortGlad, type HjortGladOptions, type SampleData } from "@x/mixtures";
import { knownDensity } from "../models/densities.js";
import type { Simulation, Trial } from "../study.js";

const NORMAL = knownDensity(1);
const POINTS = [0, 1, 2];

function tested(data: SampleData, random: RandomStream, options: HjortGladOptions = {}): Trial {
  const { tests, warnings } = fitHjortGlad(data, { ...options, resamples: 19, grid: 0, seed: random.integer(2 ** 31) });
  return { warnings, pValues: { start: tests?.start.pValue } };
}

export default [
  {
    name: "density hjort-glad: a true normal start",
    sizes: [30, 300],
    quickRuns: 30,
    simulate: (size, random) => tested(NORMAL.draw(size, random), random),
  },
  {
    name: "density hjort-glad: a true gamma start, of shape 3",
    sizes: [30, 200],
    runs: 1000,
    simulate: (size, random) =>
      tested(
        Array.from({ length: size }, () => drawGamma(random, 3)),
        random,
        { start: "gamma" },
      ),
  },
  {
    name: "density hjort-glad: a true normal start, two columns",
    sizes: [25, 100],
    runs: 1000,
    simulate: (size, random) =>
      tested(
        NORMAL.draw(size, random).map((x) => [x, x + random.normal()]),
        random,
      ),
  },
  {
    name: "density hjort-glad: how often |z| passes 1.96 in 200 normal values",
    source: "an independent implementation, which gives ranges",
    runs: 1000,
    simulate(random: RandomStream) {
      const values = NORMAL.draw(200, random);
      const rateAt = (bandwidth?: number): number => {
        const { z = [] } = fitHjortGlad(values, { bandwidth, at: POINTS, grid: 0 });
        return z.filter((score) => Math.abs(Number(score)) > 1.96).length / POINTS.length;
      };
      return { "at h = 0.15": rateAt(0.15), "at the default h": rateAt() };
    },
    figures: {
      "at h = 0.15": { value: 0.03, standardError: 0, allowance: 0.01 },
      "at the default h": { value: 0.01, standardError: 0, allowance: 0.01 },
    },
  },
  {
    name: "density hjort-glad: 100 normal values, the raw estimate with the true start and no floor",
    source: "Hjort and Glad (1995), table A.2, exact",
    runs: 1000,
    quickRuns: 100,
    simulate(random: RandomStream) {
      const options = { startParameters: [0, 1], floor: "none", bandwidth: Math.SQRT1_2, grid: 0 } as const;
      const fit = fitHjortGlad(NORMAL.draw(100, random), options);
      return { MISE: NORMAL.errorOf(fit, Number(fit.integral)) };
    },
    figures: { MISE: { value: 0.002821, standardError: 0 } },
  },
  ...[
    [1, 0.0049],
    [2, 0.0074],
    [6, 0.0082],
  ].map(([number, value]): Simulation => {
    const truth = knownDensity(number);
    return {
      name: `density hjort-glad: 100 values from Marron and Wand's density ${number}, defaults`,
      source: "an independent implementation",
      runs: 600,
      simulate: (random: RandomStream) => ({ MISE: truth.errorOf(fitHjortGlad(truth.draw(100, random), { grid: 0 })) }),
      figures: { MISE: { value, standardError: 0.00025 } },
    };
  }),
] satisfies Simulation[];
