import { drawGamma, type RandomStream } from "@x/core";
import { checkHmm, fitHmm, type HmmFitOptions, type HmmModel, type HmmSimulateResult, simulateHmm } from "@x/hmm";
import type { Attempt, Simulation, Study, Trial } from "../study.js";

/** A state from its chance of a dry day and, for each component, its weight, shape and rate. */
const state = (dryProbability: number, ...components: number[][]): HmmModel["states"][number] => ({
  dryProbability,
  components: components.map(([weight, shape, rate]) => ({ weight, shape, rate })),
});

const TWO_STATES: HmmModel = {
  group: null,
  months: [6, 7, 8],
  wetThreshold: 0,
  family: "exponential",
  initial: [0.6, 0.4],
  transition: [
    [0.8, 0.2],
    [0.4, 0.6],
  ],
  states: [state(0.9, [0.1, 1, 0.5]), state(0.2, [0.8, 1, 0.1])],
};
const ONE_STATE: HmmModel = { ...TWO_STATES, initial: [1], transition: [[1]], states: [state(0.65, [0.35, 1, 0.12])] };
const GAMMA: HmmModel = {
  ...TWO_STATES,
  family: "gamma",
  states: [state(0.85, [0.15, 1.1, 0.6]), state(0.15, [0.85, 0.8, 0.08])],
};
const TWO_COMPONENTS: HmmModel = {
  ...TWO_STATES,
  states: [state(0.85, [0.1, 1, 1], [0.05, 1, 0.15]), state(0.2, [0.3, 1, 0.6], [0.5, 1, 0.07])],
};
const THREE_STATES: HmmModel = {
  ...TWO_STATES,
  initial: [0.5, 0.3, 0.2],
  transition: [
    [0.75, 0.2, 0.05],
    [0.3, 0.45, 0.25],
    [0.2, 0.4, 0.4],
  ],
  states: [state(0.95, [0.05, 1, 1]), state(0.45, [0.55, 1, 0.3]), state(0.1, [0.9, 1, 0.06])],
};

const SUMMER = [30, 31, 31].flatMap((days, m) => Array.from({ length: days }, (_, d) => 100 * (6 + m) + d + 1));
const COLUMNS = { column: "rain", date: "date" };
const seedFrom = (random: RandomStream): number => random.integer(2 ** 31);

function choose(random: RandomStream, chances: readonly number[]): number {
  let i = 0;
  for (let rest = random.uniform() - chances[0]; rest > 0 && i < chances.length - 1; ) rest -= chances[++i];
  return i;
}

/** Drawn apart from the package's generator. Amounts are kept to 2%, since a fit's time grows with the distinct ones. */
function record(
  { initial, transition, states }: HmmModel,
  summers: number,
  random: RandomStream,
): Record<"date" | "rain", Float64Array> {
  const kinds = states.map(({ dryProbability, components }) => [
    dryProbability,
    ...components.map(({ weight }) => weight),
  ]);
  const [date, rain] = [0, 1].map(() => new Float64Array(summers * SUMMER.length));
  for (let t = 0, now = 0; t < rain.length; t++) {
    const day = t % SUMMER.length;
    date[t] = 10_000 * (2001 + Math.floor(t / SUMMER.length)) + SUMMER[day];
    now = choose(random, day === 0 ? initial : transition[now]);
    const kind = choose(random, kinds[now]);
    if (kind === 0) continue;
    const { shape, rate } = states[now].components[kind - 1];
    rain[t] = Math.exp(Math.round(25 * Math.log(drawGamma(random, shape, rate))) / 25);
  }
  return { date, rain };
}

function truthOf({ initial, transition, states }: HmmModel, term: string): number {
  const [name, j, k] = term.split(/[@:]/);
  const [row, column] = [Number(j) - 1, Number(k) - 1];
  if (name === "initial") return initial[row];
  if (name === "transition") return transition[row][column];
  if (name === "dryProbability") return states[row].dryProbability;
  return states[row].components[column][name as "weight" | "rate" | "shape"];
}

/** The model's own size from the fixed start: the search over sizes and starts takes a hundred times as long. */
function ownSize({ months, family, states }: HmmModel): HmmFitOptions & { by?: undefined; months: readonly number[] } {
  return { ...COLUMNS, months, family, states: states.length, components: states[0].components.length, restarts: 1 };
}

/** `pool` gives the name under which a term's interval is counted, if it is. */
function fits(
  model: HmmModel,
  pool: (term: string) => string | undefined,
  options: Omit<HmmFitOptions, "by" | "months"> = {},
): Study["simulate"] {
  return (summers, random): Trial => {
    const fit = fitHmm(record(model, summers, random), { ...ownSize(model), ...options, seed: seedFrom(random) });
    const intervals: Record<string, Attempt[]> = {};
    for (const { term, lower, upper } of fit.coefficients) {
      const name = pool(term);
      if (name) intervals[name] = [...(intervals[name] ?? []), { lower, upper, truth: truthOf(model, term) }];
    }
    return { warnings: fit.warnings, intervals };
  };
}

const FREE_TERMS = /^(initial@1|transition@(1:2|2:1)|dryProbability|rate)/;
const byTerm = (term: string): string | undefined => (FREE_TERMS.test(term) ? term : undefined);
const together = (): string => "coefficients";
const WEAK = { unit: "summers", warnedBy: ["small-sample"] };

export default [
  {
    name: "hmm fit: 1 state, 1 component",
    ...WEAK,
    sizes: [3, 30],
    quickRuns: 200,
    simulate: fits(ONE_STATE, (term) => (/^(dry|rate)/.test(term) ? term : undefined)),
  },
  { name: "hmm fit: 2 states, 1 component", ...WEAK, sizes: [30, 400], runs: 1000, simulate: fits(TWO_STATES, byTerm) },
  {
    name: "hmm fit: 2 states, 1 gamma component",
    ...WEAK,
    sizes: [30, 400],
    runs: 150,
    simulate: fits(GAMMA, together),
  },
  {
    name: "hmm fit: 2 states, 2 components",
    ...WEAK,
    sizes: [30, 400],
    runs: 200,
    simulate: fits(TWO_COMPONENTS, together),
  },
  {
    name: "hmm fit: 3 states, 1 component",
    ...WEAK,
    sizes: [30, 2000],
    runs: 50,
    simulate: fits(THREE_STATES, together),
  },
  {
    name: "hmm fit: 2 states, 1 component, bootstrap",
    ...WEAK,
    sizes: [10, 30],
    runs: 30,
    simulate: fits(TWO_STATES, together, { resamples: 199 }),
    notDefault: { coefficients: "These intervals come only with `resamples`." },
  },
  {
    name: "hmm fit: variational intervals in 30 summers of 2 states",
    source: "an independent implementation",
    runs: 600,
    quickRuns: 100,
    simulate(random: RandomStream) {
      const { intervals = {} } = fits(TWO_STATES, byTerm, { interval: "variational" })(30, random);
      return Object.fromEntries(
        Object.entries(intervals as Record<string, Attempt[]>).map(([term, [{ lower, upper, truth }]]) => [
          `Coverage of ${term}`,
          Number(lower) <= truth && truth <= Number(upper),
        ]),
      );
    },
    figures: {
      "Coverage of transition@1:2": { value: 0.68, standardError: 0.027 },
      "Coverage of dryProbability@2": { value: 0.31, standardError: 0.027 },
      "Coverage of rate@1:1": { value: 0.57, standardError: 0.029 },
      "Coverage of rate@2:1": { value: 0.91, standardError: 0.017 },
    },
  },
  {
    name: "hmm check: a record from the model, 39 realizations",
    unit: "summers",
    sizes: [3, 15],
    quickRuns: 100,
    simulate(summers, random) {
      const options = { ...COLUMNS, modelFile: TWO_STATES, resamples: 39, seed: seedFrom(random) };
      const check = checkHmm(record(TWO_STATES, summers, random), options);
      const { statistics } = "groups" in check ? check.groups[0] : check;
      return {
        warnings: check.warnings,
        pValues: Object.fromEntries(statistics.map(({ name, pValue }) => [name, pValue])),
      };
    },
    discrete: [
      "wetFraction",
      "longestDrySpell",
      "longestWetSpell",
      "meanDrySpell",
      "meanWetSpell",
      "wetAfterDry",
      "wetAfterWet",
    ],
  },
  {
    name: "hmm simulate: the next 100 summers of 2 states, with parameter uncertainty",
    unit: "summers fitted",
    sizes: [10, 100],
    runs: 100,
    simulate(summers, random) {
      const fit = fitHmm(record(TWO_STATES, summers, random), ownSize(TWO_STATES));
      const statisticsOf = (model: HmmModel, options: object): HmmSimulateResult["statistics"] =>
        (
          simulateHmm(model, {
            from: "2001-01-01",
            to: "2100-12-31",
            seed: seedFrom(random),
            ...options,
          }) as HmmSimulateResult
        ).statistics;
      const future = statisticsOf(TWO_STATES, {});
      const attempts = statisticsOf(fit, { draws: 199, parameterUncertainty: true }).map(({ lower, upper }, i) => ({
        lower,
        upper,
        truth: Number(future[i].simulated),
      }));
      return { warnings: [], intervals: { statistics: attempts } };
    },
  },
] satisfies Simulation[];
