import type { RandomStream } from "@x/core";
import { fitMixture, type MixtureOptions, type MixtureResult } from "@x/mixtures";
import {
  drawRows,
  drawValues,
  type Mixture,
  marronWand,
  normalRuleMise,
  squaredError,
} from "../models/normal-mixtures.js";
import type { Attempt, Figure, Reproduction, Simulation, Study, Trial } from "../study.js";

const APART: Mixture = [
  { weight: 0.35, mean: 0, sd: 1 },
  { weight: 0.65, mean: 5.5, sd: 1.3 },
];
const OVERLAPPING: Mixture = [
  { weight: 0.7, mean: 0, sd: 1 },
  { weight: 0.3, mean: 2.5, sd: 0.6 },
];
/** One shape, at two volumes and orientations. */
const TILTED: Mixture = [
  {
    weight: 0.4,
    mean: [0, 0],
    covariance: [
      [1, 0.6],
      [0.6, 1],
    ],
  },
  {
    weight: 0.6,
    mean: [4, 2],
    covariance: [
      [1.5, -0.9],
      [-0.9, 1.5],
    ],
  },
];

function trueValue(term: string, truth: Mixture): number {
  const [, kind, first = 1, second = first, place] = /^(\w+)(?:\(x(\d)(?:,x(\d))?\))?@(\d)$/.exec(term) as string[];
  const component = truth[Number(place) - 1];
  if (kind === "weight") return component.weight;
  if (kind === "mean") return [component.mean].flat()[Number(first) - 1];
  return "sd" in component ? component.sd : component.covariance[Number(first) - 1][Number(second) - 1];
}

/** A fit with another number of components has no true values, so it gives no intervals. */
function intervalsOf({ coefficients = [], components, warnings }: MixtureResult, truth: Mixture): Trial {
  const intervals: Record<string, Attempt[]> = {};
  for (const { term, lower, upper } of components.length === truth.length ? coefficients : []) {
    const kind = term.replace(/\W.*/, "");
    intervals[kind] = [...(intervals[kind] ?? []), { lower, upper, truth: trueValue(term, truth) }];
  }
  return { warnings, intervals };
}

function coverage(
  name: string,
  sizes: Study["sizes"],
  truth: Mixture,
  options: MixtureOptions,
  spoil: (rows: number[][], random: RandomStream) => MixtureOptions = () => ({}),
): Study {
  return {
    name: `density mixture: ${name}`,
    sizes,
    runs: 1000,
    warnedBy: ["small-sample"],
    simulate(size, random) {
      const rows = drawRows(truth, size, random);
      return intervalsOf(fitMixture(rows, { components: 2, grid: 0, ...options, ...spoil(rows, random) }), truth);
    },
  };
}

function oneMore(name: string, sizes: Study["sizes"], truth: Mixture, options: MixtureOptions): Study {
  return {
    name: `density mixture: ${name}, 19 resamples`,
    sizes,
    runs: 400,
    simulate(size, random) {
      const settings = { components: truth.length, resamples: 19, interval: "none", grid: 0, ...options } as const;
      const { tests, warnings } = fitMixture(drawValues(truth, size, random), {
        ...settings,
        seed: random.integer(1e9),
      });
      return { warnings, pValues: { likelihoodRatio: tests?.likelihoodRatio?.pValue } };
    },
  };
}

function fromTheTruth(n: number, figure: Figure): Reproduction {
  const truth = marronWand(7);
  return {
    name: `density mixture: EM from the truth, Marron–Wand density 7, n = ${n}`,
    source: "Priebe and Marchette (2000), tables 2a and 3a",
    runs: 1000,
    simulate(random) {
      const options = { start: truth, covarianceModel: "V", interval: "none", grid: 0 } as const;
      const { components } = fitMixture(drawValues(truth, n, random), options);
      return { "MISE ratio": squaredError(components, truth) / normalRuleMise(truth, n) };
    },
    figures: { "MISE ratio": figure },
  };
}

const BY_NAME = "It must be asked for by name.";

export default [
  { ...coverage("two groups apart", [60, 1000], APART, { covarianceModel: "V" }), quickRuns: 100 },
  coverage("two overlapping groups", [100, 4000], OVERLAPPING, { covarianceModel: "V" }),
  coverage("two groups apart, count (1-3) and model chosen by BIC", [60, 1000], APART, { components: [1, 2, 3] }),
  coverage("two groups apart, sampling weights", [60, 1000], APART, { covarianceModel: "V" }, (rows, random) => ({
    weights: rows.map(() => 0.5 + 2 * random.uniform()),
  })),
  coverage("two columns, VEV", [60, 600], TILTED, { covarianceModel: "VEV" }),
  coverage(
    "two columns, VVV, a fifth of one missing",
    [60, 600],
    TILTED,
    { covarianceModel: "VVV" },
    (rows, random) => {
      for (const row of rows) if (random.uniform() < 0.2) row[1] = Number.NaN;
      return {};
    },
  ),
  {
    ...coverage("two groups apart, bootstrap", [60, 400], APART, { covarianceModel: "V", interval: "bootstrap" }),
    runs: 200,
    notDefault: { weight: BY_NAME, mean: BY_NAME, sd: BY_NAME },
  },
  oneMore("1 against 2 components, V", [30, 200], marronWand(1), { covarianceModel: "V" }),
  oneMore("2 against 3 components, E", [40, 200], marronWand(7), { covarianceModel: "E" }),
  fromTheTruth(250, { value: 0.123, standardError: 0.003 }),
  fromTheTruth(1000, { value: 0.055, standardError: 0.001 }),
] satisfies Simulation[];
