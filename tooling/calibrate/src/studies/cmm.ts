import { drawPoisson, logFactorial, type RandomStream } from "@x/core";
import { type CmmOptions, cmmDistribution, cmpDistribution, fitCmm, fitCmp, overdispersedMultinomial } from "@x/tables";
import { against, rejects } from "../models/fits.js";
import { pValuesOf } from "../models/p-values.js";
import type { Reproduction, Simulation, Study } from "../study.js";

const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
const seedOf = (random: RandomStream): number => Math.floor(2 ** 31 * random.uniform());
const warnedBy = ["few-clusters", "small-sample"];

function clusters(
  count: number,
  trials: number,
  probabilities: number[],
  dispersion: number,
  random: RandomStream,
): number[][] {
  return cmmDistribution({ trials, probabilities, dispersion }).sample(count, { seed: seedOf(random) });
}

function underNull(setting: string, options: CmmOptions, sizes: Study["sizes"], trials = 10): Study {
  return {
    name: `table cmm: ${setting}, multinomial clusters of ${trials}`,
    sizes,
    unit: "clusters",
    simulate(size, random) {
      const { tests, warnings } = fitCmm(clusters(size, trials, [5, 3, 2], 1, random), options);
      return { warnings, pValues: pValuesOf(tests) };
    },
    warnedBy,
  };
}

function mixture(family: "dirichlet-multinomial" | "random-clumped"): Study {
  const law = overdispersedMultinomial({ family, probabilities: [5, 3, 2], intraclusterCorrelation: 0.16 });
  return {
    name: `table cmm: ${family} at ρ = 0.4, clusters of 10`,
    sizes: [10, 100],
    unit: "clusters",
    runs: 1000,
    simulate(size, random) {
      const rows = range(size).map(() => law.draw(random, 10));
      const { coefficients, warnings } = fitCmm(rows, { family });
      return { warnings, intervals: { coefficients: against(coefficients, [0.6, 0.4, 0.4 / 0.6].map(Math.log)) } };
    },
    warnedBy,
  };
}

/** The covariance of (y₂, y₃, log m!/Πy!) in one cluster of three equally likely categories, by listing. */
function informationAt(trials: number, dispersion: number): number[][] {
  const vectors = range(trials + 1).flatMap((a) => range(trials + 1 - a).map((b) => [trials - a - b, a, b]));
  const statistics = vectors.map((y) => [y[1], y[2], y.reduce((log, count) => log - logFactorial(count), 0)]);
  const weights = statistics.map(([, , log]) => Math.exp(dispersion * log));
  const total = weights.reduce((a, b) => a + b);
  const mean = (of: (t: number[]) => number): number =>
    statistics.reduce((sum, t, i) => sum + (weights[i] * of(t)) / total, 0);
  const means = range(3).map((a) => mean((t) => t[a]));
  return range(3).map((a) => range(3).map((b) => mean((t) => (t[a] - means[a]) * (t[b] - means[b]))));
}

/** How often (η̂ − η)′ I(η) (η̂ − η) reaches 30. An infinite estimate counts. */
function wildEstimates(trials: number, count: number, dispersion: number, inThousand: number): Reproduction {
  const information = informationAt(trials, dispersion);
  const value = inThousand / 1000;
  return {
    name: `table cmm: wild estimates from ${count} clusters of ${trials} at ν = ${dispersion}`,
    source: "Morris, Raim and Sellers (2020), table 2",
    runs: 2000,
    simulate(random) {
      const { coefficients } = fitCmm(clusters(count, trials, [1, 1, 1], dispersion, random));
      const errors = coefficients.map(({ estimate }, a) => Number(estimate ?? Infinity) - (a === 2 ? dispersion : 0));
      if (errors.length < 3 || !errors.every(Number.isFinite)) return { "Q ≥ 30": true };
      const terms = errors.flatMap((first, a) => errors.map((second, b) => first * information[a][b] * second));
      return { "Q ≥ 30": count * terms.reduce((a, b) => a + b) >= 30 };
    },
    figures: { "Q ≥ 30": { value, standardError: Math.sqrt((value * (1 - value)) / 1000) } },
  };
}

function sizes(count: number, values: number[]): Reproduction {
  const names = ["likelihoodRatio", "wald", "score"] as const;
  return {
    name: `table cmm: sizes with ${count} clusters of 10`,
    source: "An independent implementation",
    runs: 2000,
    simulate(random) {
      const { tests } = fitCmm(clusters(count, 10, [1, 1, 1], 1, random));
      return Object.fromEntries(names.map((name) => [name, rejects(tests[name]?.pValue)]));
    },
    figures: Object.fromEntries(names.map((name, k) => [name, { value: values[k], standardError: 0.005 }])),
  };
}

export default [
  { ...underNull("ν = 1", {}, [10, 200]), quickRuns: 200 },
  underNull("ρ = 0 in the Dirichlet-multinomial", { family: "dirichlet-multinomial" }, [10, 400]),
  underNull("no association in the multiplicative model", { family: "multiplicative" }, [10, 200], 6),
  {
    name: "table cmm: regression at ν = 0.5, clusters of 8",
    sizes: [16, 400],
    unit: "clusters",
    runs: 1000,
    simulate(size, random) {
      const rows = [0, 1].flatMap((x) => clusters(size / 2, 8, [0, 0.3 * x, -0.2].map(Math.exp), 0.5, random));
      const [a, b, c] = range(3).map((j) => rows.map((row) => row[j]));
      const data = { a, b, c, x: range(size).map((i) => Number(2 * i >= size)), z: range(size).map((i) => i % 2) };
      const options = { counts: ["a", "b", "c"], model: "x", against: "x + z" };
      const { coefficients, comparisons, warnings } = fitCmm(data, options);
      const pValues = { comparisons: comparisons?.[0].tests.likelihoodRatio.pValue };
      return { warnings, pValues, intervals: { coefficients: against(coefficients, [0, 0.3, -0.2, 0, 0.5]) } };
    },
    warnedBy,
  },
  mixture("dirichlet-multinomial"),
  mixture("random-clumped"),
  {
    name: "table cmm: the Poisson form, on Poisson counts",
    sizes: [20, 400],
    simulate(size, random) {
      const x = range(size).map((i) => i % 4);
      const y = x.map((value) => drawPoisson(random, Math.exp(1 + 0.2 * value)));
      const { tests, warnings } = fitCmp({ x, y }, { response: "y", model: "x" });
      return { warnings, pValues: pValuesOf(tests) };
    },
    warnedBy,
  },
  {
    name: "table cmm: the Poisson form at ν = 0.5",
    sizes: [20, 400],
    runs: 1000,
    simulate(size, random) {
      const y = range(4).flatMap((x) =>
        cmpDistribution({ logRate: 0.5 + 0.1 * x, dispersion: 0.5 }).sample(size / 4, { seed: seedOf(random) }),
      );
      const x = range(size).map((i) => Math.floor((4 * i) / size));
      const { coefficients, warnings } = fitCmp({ x, y }, { response: "y", model: "x" });
      return { warnings, intervals: { coefficients: against(coefficients, [0.5, 0.1, 0.5]) } };
    },
    warnedBy,
  },
  {
    name: "table cmm: 19 resamples, multinomial clusters of 4",
    sizes: [10, 30],
    unit: "clusters",
    runs: 500,
    simulate(size, random) {
      const { tests, warnings } = fitCmm(clusters(size, 4, [5, 3, 2], 1, random), {
        resamples: 19,
        seed: seedOf(random),
      });
      return { warnings, pValues: pValuesOf(tests, "resampledPValue") };
    },
  },
  wildEstimates(10, 10, 1, 33),
  wildEstimates(5, 20, 4, 26),
  wildEstimates(2, 10, -3, 314),
  sizes(10, [0.07, 0.038, 0.047]),
  sizes(50, [0.05, 0.045, 0.047]),
] satisfies Simulation[];
