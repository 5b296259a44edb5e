import { normalDensity, type RandomStream } from "@x/core";
import { fitKde, type KdeResult } from "@x/mixtures";
import { knownDensity } from "../models/densities.js";
import type { Attempt, Simulation } from "../study.js";

const SMOOTHED = "bands, for the smoothed density";
const TRUE = "bands, for the true density";
const RESAMPLED = { resamples: 199, grid: 0 };
const [NORMAL, BIMODAL] = [1, 6].map(knownDensity);

const attempts = ({ bands }: KdeResult, truths: readonly number[]): Attempt[] =>
  truths.map((truth, k) => ({ lower: bands?.at?.lower[k] ?? null, upper: bands?.at?.upper[k] ?? null, truth }));

export default [
  {
    name: "density kde: two modes, at five points from one shoulder to the other",
    sizes: [40, 1000],
    runs: 600,
    quickRuns: 12,
    simulate(size, random) {
      const at = [-1.8, -1, 0, 1, 1.8];
      const fit = fitKde(BIMODAL.draw(size, random), { ...RESAMPLED, at, seed: random.integer(2 ** 31) });
      const [smoothed, unsmoothed] = [fit.bandwidth, 0].map((h) => at.map((x) => BIMODAL.pdf(x, h)));
      return {
        warnings: fit.warnings,
        intervals: { [SMOOTHED]: attempts(fit, smoothed), [TRUE]: attempts(fit, unsmoothed) },
      };
    },
    notDefault: { [TRUE]: "the report says that the bands are for the smoothed density." },
    warnedBy: ["small-sample"],
  },
  {
    name: "density kde: normal, sampling weights, at 2.2 sds to each side",
    sizes: [40, 1000],
    runs: 600,
    simulate(size, random) {
      const at = [-2.2, 2.2];
      const weights = Array.from({ length: size }, () => Math.exp(random.normal() / 2));
      const fit = fitKde(NORMAL.draw(size, random), { ...RESAMPLED, weights, at, seed: random.integer(2 ** 31) });
      return {
        warnings: fit.warnings,
        intervals: {
          [SMOOTHED]: attempts(
            fit,
            at.map((x) => NORMAL.pdf(x, fit.bandwidth)),
          ),
        },
      };
    },
    warnedBy: ["small-sample"],
  },
  {
    name: "density kde: two independent normal columns, at five points",
    sizes: [40, 400],
    runs: 300,
    simulate(size, random) {
      const at = [
        [0, 0],
        [1, 0.5],
        [-0.5, 1],
        [-1, -0.5],
        [0.5, -1],
      ];
      const rows = Array.from({ length: size }, () => [random.normal(), random.normal()]);
      const fit = fitKde(rows, { ...RESAMPLED, at, seed: random.integer(2 ** 31) });
      const [[a, b], [, c]] = fit.bandwidthMatrix ?? [];
      const [first, second] = [Math.sqrt(1 + a), Math.sqrt(1 + c - (b * b) / (1 + a))];
      const smoothed = at.map(
        ([x, y]) => (normalDensity(x / first) * normalDensity((y - (b * x) / (1 + a)) / second)) / first / second,
      );
      return { warnings: fit.warnings, intervals: { [SMOOTHED]: attempts(fit, smoothed) } };
    },
    warnedBy: ["small-sample"],
  },
  {
    name: "density kde: 100 normal values, at the best bandwidth",
    source: "Hjort and Glad (1995), table A.2, exact",
    runs: 2000,
    quickRuns: 200,
    simulate: (random: RandomStream) => ({
      MISE: NORMAL.errorOf(fitKde(NORMAL.draw(100, random), { bandwidth: 0.4455, grid: 0 })),
    }),
    figures: { MISE: { value: 0.00541, standardError: 0 } },
  },
  ...[
    [1, 0.0067],
    [2, 0.0098],
    [6, 0.0086],
  ].map(([number, value]): Simulation => {
    const truth = knownDensity(number);
    return {
      name: `density kde: 100 values from Marron and Wand's density ${number}, Sheather-Jones`,
      source: "an independent implementation",
      runs: 1000,
      simulate: (random: RandomStream) => ({ MISE: truth.errorOf(fitKde(truth.draw(100, random), { grid: 0 })) }),
      figures: { MISE: { value, standardError: 0.0003 } },
    };
  }),
] satisfies Simulation[];
