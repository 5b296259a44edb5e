import { drawExponential, drawGamma, drawPoisson, mean, type RandomStream, tUpper, variance } from "@x/core";
import { fitRobust, type RobustFamilyName, type RobustOptions } from "@x/divergence";
import { pValuesOf } from "../models/p-values.js";
import type { Reproduction, Simulation, Study } from "../study.js";

const SOURCE = "an independent implementation";

/** The truth, in the family's order of parameters, and a draw from it. */
const LAWS: Record<RobustFamilyName, [Record<string, number>, (random: RandomStream) => number]> = {
  normal: [{ mean: 0, sd: 1 }, (random) => random.normal()],
  weibull: [{ scale: 1.5, shape: 1.5 }, (random) => 1.5 * drawExponential(random) ** (1 / 1.5)],
  exponential: [{ scale: 2 }, (random) => 2 * drawExponential(random)],
  gamma: [{ shape: 3, scale: 2 }, (random) => 2 * drawGamma(random, 3)],
  lognormal: [{ meanLog: 1, sdLog: 0.5 }, (random) => Math.exp(1 + 0.5 * random.normal())],
  poisson: [{ mean: 4 }, (random) => drawPoisson(random, 4)],
};

const sample = (n: number, next: () => number): Float64Array => new Float64Array(n).map(next);

function study(
  family: RobustFamilyName,
  tested: string[],
  more: Partial<Study> = {},
  options: RobustOptions = {},
): Study {
  const [truth, draw] = LAWS[family];
  return {
    name: `divergence robust: ${family}, testing its ${tested.join(" and ")}${options.tuning ? ", automatic tuning" : ""}`,
    sizes: [15, 300],
    simulate(n, random) {
      const hypothesis = Object.fromEntries(tested.map((name) => [name, truth[name]]));
      const {
        tests,
        coefficients,
        restricted = [],
        warnings,
      } = fitRobust(
        sample(n, () => draw(random)),
        { family, null: hypothesis, ...options },
      );
      const intervals = [
        ...coefficients.map((one) => [one.term, [{ ...one, truth: truth[one.term] }]]),
        ...restricted
          .filter(({ term }) => !tested.includes(term))
          .map((one) => [`restricted ${one.term}`, [{ ...one, truth: truth[one.term] }]]),
      ];
      return {
        warnings,
        pValues: { ...pValuesOf({ ...tests }), "signedRoot.studentPValue": tests?.signedRoot?.studentPValue },
        intervals: Object.fromEntries(intervals),
      };
    },
    warnedBy: ["small-sample"],
    ...more,
  };
}

/** The rates are by the normal and Student references on clean data, then of the test and the t-test with outliers. */
function outliers(n: number, rates: number[]): Reproduction {
  const names = ["clean", "clean, by Student's law", "with outliers", "t-test with outliers"];
  return {
    name: `divergence robust: size for a normal mean, ${n} values, clean or with 10% near −10`,
    source: SOURCE,
    runs: 2000,
    simulate(random) {
      const clean = sample(n, () => random.normal());
      const dirty = clean.map((x) => (random.uniform() < 0.1 ? x - 10 : x));
      const [first, second] = [clean, dirty].map(
        (values) => fitRobust(values, { null: { mean: 0 } }).tests?.signedRoot,
      );
      const t = Math.abs(mean(dirty)) / Math.sqrt(variance(dirty) / n);
      const pValues = [first?.pValue, first?.studentPValue, second?.pValue, 2 * tUpper(t, n - 1)];
      return Object.fromEntries(names.map((name, k) => [name, (pValues[k] ?? 1) <= 0.05]));
    },
    figures: Object.fromEntries(
      rates.map((value, k) => [names[k], { value, standardError: Math.sqrt((value * (1 - value)) / 10_000) }]),
    ),
  };
}

export default [
  study("normal", ["mean"], { quickRuns: 200 }),
  study("normal", ["sd"]),
  study("normal", ["mean", "sd"]),
  study("normal", ["mean"], { runs: 500 }, { tuning: "auto" }),
  study("weibull", ["scale"]),
  study("exponential", ["scale"], { runs: 1000 }),
  study("gamma", ["shape"], { runs: 500 }),
  study("lognormal", ["meanLog"], { runs: 500 }),
  study("poisson", ["mean"]),
  {
    name: "divergence robust: normal, testing its mean with 19 resamples",
    sizes: [10, 50],
    runs: 500,
    simulate(n, random) {
      const options = { null: { mean: 0 }, resamples: 19, seed: random.integer(1e9) };
      const { tests, warnings } = fitRobust(
        sample(n, () => random.normal()),
        options,
      );
      return { warnings, pValues: pValuesOf({ ...tests }, "resampledPValue") };
    },
    warnedBy: ["dropped-replicates"],
  },
  outliers(10, [0.082, 0.05, 0.122, 0.035]),
  outliers(30, [0.06, 0.049, 0.074, 0.299]),
  outliers(100, [0.056, 0.052, 0.064, 0.949]),
  {
    name: "divergence robust: power against a normal mean of 0.5 with 30 values, and a Weibull test at tuning 0.5 with 100",
    source: SOURCE,
    runs: 2000,
    simulate(random: RandomStream) {
      const normal = fitRobust(
        sample(30, () => 0.5 + random.normal()),
        { null: { mean: 0 } },
      );
      const options = { family: "weibull", tuning: 0.5, null: { scale: 1.5 } } as const;
      const { tests, eigenvalues } = fitRobust(
        sample(100, () => LAWS.weibull[1](random)),
        options,
      );
      return {
        power: (normal.tests?.densityPower?.pValue ?? 1) <= 0.05,
        "Weibull size": (tests?.densityPower?.pValue ?? 1) <= 0.05,
        "Weibull T over its eigenvalue": eigenvalues ? Number(tests?.densityPower?.statistic) / eigenvalues[0] : null,
      };
    },
    figures: {
      power: { value: 0.746, standardError: 0.004 },
      "Weibull size": { value: 0.045, standardError: 0.006 },
      "Weibull T over its eigenvalue": { value: 1, standardError: Math.sqrt(2 / 1200) },
    },
  },
] satisfies Simulation[];
