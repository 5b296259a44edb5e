import { drawPoisson, type RandomStream, weightedChiSquaredUpper } from "@x/core";
import { type SerialOptions, serialTest } from "@x/divergence";
import { pValuesOf } from "../models/p-values.js";
import type { Reproduction, Simulation } from "../study.js";

const SOURCE = "an independent implementation";

const series = (n: number, next: () => number): Float64Array => new Float64Array(n).map(next);
const noise = (n: number, random: RandomStream): Float64Array => series(n, () => random.normal());
const counts = (n: number, random: RandomStream): Float64Array => series(n, () => drawPoisson(random, 1));
const rejects = (values: Float64Array, options: SerialOptions = {}): boolean =>
  (serialTest(values, { ...options, resamples: 0 }).tests.serial.pValue ?? 1) <= 0.05;

/** The rates are those of the printed law with Pearson's measure, then of the corrected law with four measures. */
function limitLaw(n: number, symbols: number, rates: number[]): Reproduction {
  const names = [
    "pearson, by the printed law",
    "pearson",
    "cressie-read",
    "kullback-leibler",
    "jensen-shannon",
  ] as const;
  const [printed, ...measures] = names;
  return {
    name: `divergence serial: size of the limit law, ${n} values in ${symbols} symbols`,
    source: SOURCE,
    runs: 2000,
    simulate(random) {
      const values = noise(n, random);
      const { tests, eigenvalues, multiplicities } = serialTest(values, { symbols, measure: "pearson", resamples: 0 });
      const pValue = weightedChiSquaredUpper(Number(tests.serial.statistic), [3, ...eigenvalues], {
        multiplicities: [symbols - 1, ...multiplicities],
      });
      const verdicts = measures.map((measure) => [measure, rejects(values, { symbols, measure })]);
      return { [printed]: pValue <= 0.05, ...Object.fromEntries(verdicts) };
    },
    figures: Object.fromEntries(
      rates.map((value, k) => [names[k], { value, standardError: Math.sqrt((value * (1 - value)) / 10_000) }]),
    ),
  };
}

/** A series of 350 after a run-in, each value made from its own shock and from the earlier values and shocks. */
function process(random: RandomStream, next: (y: Float64Array, e: Float64Array, t: number) => number): Float64Array {
  const [y, e] = [new Float64Array(400), noise(400, random)];
  for (let t = 2; t < y.length; t++) y[t] = next(y, e, t);
  return y.subarray(50);
}

export default [
  {
    name: "divergence serial: normal noise",
    sizes: [50, 2000],
    quickRuns: 500,
    simulate(n, random) {
      const { tests, warnings } = serialTest(noise(n, random));
      return { warnings, pValues: pValuesOf(tests) };
    },
  },
  {
    name: "divergence serial: Poisson noise of mean 1",
    sizes: [100, 2000],
    simulate(n, random) {
      const { tests, warnings } = serialTest(counts(n, random), { seed: random.integer(1e9) });
      // Where a word is rare the test shuffles by default, and leads with that p-value.
      return { warnings, pValues: { serial: tests.serial.resampledPValue ?? tests.serial.pValue } };
    },
  },
  {
    name: "divergence serial: the limit laws of the rival tests, normal noise",
    sizes: [50, 2000],
    simulate(n, random) {
      const { tests, warnings } = serialTest(noise(n, random), { compare: true, resamples: 0 });
      return { warnings, pValues: pValuesOf({ ljungBox: tests.ljungBox, runs: tests.runs, bds: tests.bds }) };
    },
    discrete: ["runs"],
    warnedBy: ["small-sample"],
  },
  {
    name: "divergence serial: Jensen-Shannon and the rival tests, with 19 shuffles",
    sizes: [30, 200],
    simulate(n, random) {
      const options = { measure: "jensen-shannon", compare: true, resamples: 19, seed: random.integer(1e9) } as const;
      const { tests, warnings } = serialTest(noise(n, random), options);
      return { warnings, pValues: pValuesOf(tests, "resampledPValue") };
    },
    discrete: ["serial.resampledPValue", "permutationEntropy.resampledPValue"],
  },
  limitLaw(50, 3, [0.006, 0.048, 0.044, 0.118, 0.274]),
  limitLaw(114, 3, [0.007, 0.049, 0.05, 0.08, 0.122]),
  limitLaw(1000, 5, [0.01, 0.052, 0.052, 0.073, 0.111]),
  limitLaw(3000, 3, [0.007, 0.052, 0.052, 0.053, 0.053]),
  {
    name: "divergence serial: rejections in 300 Poisson counts, and in three dependent series of 350",
    source: SOURCE,
    runs: 2000,
    simulate: (random: RandomStream) => ({
      "Poisson noise": rejects(counts(300, random)),
      "nonlinear moving average": rejects(process(random, (_, e, t) => 0.8 * e[t - 2] ** 2 + e[t])),
      ARCH: rejects(process(random, (y, e, t) => Math.sqrt(1 + 0.8 * y[t - 1] ** 2) * e[t])),
      "sign autoregression": rejects(process(random, (y, e, t) => 0.3 * Math.sign(y[t - 2]) + e[t])),
    }),
    figures: {
      "Poisson noise": { value: 0.05, standardError: 0.002 },
      "nonlinear moving average": { value: 0.61, standardError: 0.011 },
      ARCH: { value: 0.57, standardError: 0.011 },
      "sign autoregression": { value: 0.54, standardError: 0.011 },
    },
  },
] satisfies Simulation[];
