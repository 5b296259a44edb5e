import type { RandomStream } from "@x/core";
import {
  checkHmm,
  decodeHmm,
  fitHmm,
  type HmmDecodeResult,
  type HmmFitOptions,
  type HmmFitResult,
  type HmmModel,
  type HmmSimulateResult,
  simulateHmm,
  simulateHmmDays,
  toHmmModelFile,
} from "@x/hmm";
import { generate, type Workload } from "../workload.js";

const CENTURY = 36_525;

const state = (dryProbability: number, light: number, heavy: number): HmmModel["states"][number] => ({
  dryProbability,
  components: [light, heavy].map((mean) => ({ weight: (1 - dryProbability) / 2, shape: 1, rate: 1 / mean })),
});

/** A temperate climate, with a third of its days wet. */
const MODEL: HmmModel = {
  group: null,
  months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  wetThreshold: 0,
  family: "exponential",
  initial: [0.5, 0.3, 0.2],
  transition: [
    [0.75, 0.2, 0.05],
    [0.3, 0.45, 0.25],
    [0.2, 0.4, 0.4],
  ],
  states: [state(0.95, 1, 4), state(0.55, 1.5, 9), state(0.1, 6, 20)],
};

/** Daily amounts, rounded up as by a gauge that tips at a quarter of a millimetre. */
function record(random: RandomStream, length: number): Float64Array {
  const days = simulateHmmDays(MODEL, { from: "2001-01-01", to: "9999-12-31", seed: random.integer(1e9) });
  return generate(length, () => Math.ceil(4 * days.next().value.precipitation) / 4);
}

const HUNDRED_STEPS = {
  states: 3,
  components: 2,
  estimator: "baum-welch",
  restarts: 1,
  maxIterations: 100,
  tolerance: 0,
  plainSteps: true,
} as const satisfies HmmFitOptions;

const century: Workload["data"] = (random, scale) => ({ rain: record(random, scale * CENTURY) });

// Pomegranate has no point mass, so a dry day is a far value under a fixed uniform law of width 1.
const POMEGRANATE = { name: "Python pomegranate", language: "Python", packages: ["pomegranate"] } as const;
const BUILD = `p = pomegranate
def state(dry, weights, rates):
    laws = [p.UniformDistribution(1e6 - 0.5, 1e6 + 0.5, frozen=True)] + [p.ExponentialDistribution(rate) for rate in rates]
    return p.GeneralMixtureModel(laws, weights=np.array([dry] + weights))`;
const CODE = "coded = np.where(rain > 0, rain, 1e6)";

const STATES = JSON.stringify(
  MODEL.states.map(({ dryProbability, components }) => [
    dryProbability,
    components.map(({ weight }) => weight),
    components.map(({ rate }) => rate),
  ]),
);
const GIVEN_MODEL = `${BUILD}
${CODE}
model = p.HiddenMarkovModel.from_matrix(np.array(${JSON.stringify(MODEL.transition)}), [state(*one) for one in ${STATES}], np.array(${JSON.stringify(MODEL.initial)}))`;

/** Draws `size` chains side by side, each as long as `days`, into the columns of `drawn`. */
const DRAW_IN_NUMPY = `states = ${STATES}
kinds = np.cumsum([[dry] + weights for dry, weights, _ in states], 1)
means = np.array([[0] + [1 / rate for rate in rates] for _, _, rates in states])
moves = np.cumsum(${JSON.stringify(MODEL.transition)}, 1)
def draw(days, size):
    generator = np.random.default_rng(1)
    u, path = generator.random((days, size)), np.empty((days, size), np.int8)
    path[0] = np.searchsorted(np.cumsum(${JSON.stringify(MODEL.initial)}), u[0])
    following = np.stack([(u > row[0]).view(np.int8) + (u > row[1]) for row in moves], 1)
    chains = np.arange(size)
    for t in range(1, days): path[t] = following[t, path[t - 1], chains]
    u = generator.random((days, size))
    kind = (u > kinds[path, 0]).view(np.int8) + (u > kinds[path, 1])
    return means[path, kind] * generator.standard_exponential((days, size))
def describe(drawn):
    wet = drawn > 0
    return [wet.mean(), ((wet[1:] & wet[:-1]).sum(0) / wet[:-1].sum(0)).mean(), (drawn.sum(0) / wet.sum(0)).mean()]`;
const NUMPY = {
  name: "numpy, chains side by side, with 3 of the 15 statistics",
  language: "Python",
  isBaseline: true,
  setup: DRAW_IN_NUMPY,
} as const;

/** The three statistics that the baseline has. */
function simulated(result: object): number[] {
  const { statistics } = result as HmmSimulateResult;
  return ["wetFraction", "wetAfterWet", "meanWetAmount"].map((name) =>
    Number(statistics.find((one) => one.name === name)?.simulated),
  );
}

const MODEL_FILE = { "model.json": JSON.stringify(toHmmModelFile(MODEL)) };
const LINEAR = { of: "days", time: 10, memory: 10 };

const firstStateDays = ({ logLikelihood, pathLogProbability, stateProbabilities }: HmmDecodeResult): number[] => [
  logLikelihood,
  pathLogProbability,
  stateProbabilities.reduce((total, row) => total + row[0], 0),
];

export default [
  {
    name: "hmm fit: 100 Baum–Welch steps, 36,525 days, 3 states, 2 components",
    data: century,
    prepare:
      ({ rain }) =>
      () => [fitHmm(rain, HUNDRED_STEPS).logLikelihood],
    target: 0.5,
    growth: LINEAR,
    file: {
      command:
        "hmm fit --states 3 --components 2 --estimator baum-welch --restarts 1 --max-iterations 100 --tolerance 0 --plain-steps".split(
          " ",
        ),
      answer: ({ logLikelihood }: HmmFitResult) => [logLikelihood],
    },
    peer: {
      ...POMEGRANATE,
      setup: `${BUILD}\n${CODE}\nmean = rain[rain > 0].mean()`,
      // The start is ours. It takes one step more than it is asked for.
      code: `starts = [state(1 - f, [f / 2, f / 2], [4 ** (2 - 2 * f - 2 * g) / mean for g in (0.25, 0.75)]) for f in (1 / 6, 1 / 2, 5 / 6)]
model = p.HiddenMarkovModel.from_matrix(np.eye(3) / 2 + 1 / 6, starts, np.ones(3) / 3)
model.fit([coded], min_iterations=99, max_iterations=99)
answer = [model.log_probability(coded)]`,
    },
  },
  {
    name: "hmm fit: the same by variational Bayes, with intervals",
    data: century,
    prepare:
      ({ rain }) =>
      () => [fitHmm(rain, { ...HUNDRED_STEPS, estimator: "variational" }).logLikelihood],
    target: 0.5,
  },
  {
    name: "hmm fit: the same Baum–Welch steps at ten stations",
    data: (random) => ({
      rain: record(random, 10 * CENTURY),
      station: generate(10 * CENTURY, (i) => Math.floor(i / CENTURY)),
    }),
    prepare: (data) => () => fitHmm(data, { ...HUNDRED_STEPS, by: "station" }).groups.map((fit) => fit.logLikelihood),
    target: 5,
  },
  {
    name: "hmm fit: the default search of 8 candidates, 36,525 days",
    data: century,
    prepare:
      ({ rain }) =>
      () => [fitHmm(rain).logLikelihood],
  },
  {
    name: "hmm decode: path and probabilities, 36,525 days, 3 states",
    data: century,
    prepare:
      ({ rain }) =>
      () =>
        firstStateDays(decodeHmm(rain, { modelFile: MODEL }) as HmmDecodeResult),
    growth: LINEAR,
    file: { others: MODEL_FILE, command: ["hmm", "decode", "--model-file", "model.json"], answer: firstStateDays },
    peer: {
      ...POMEGRANATE,
      setup: GIVEN_MODEL,
      code: `first = [s.name for s in model.states].index("s0")
answer = [model.log_probability(coded), model.viterbi(coded)[0], model.predict_proba(coded)[:, first].sum()]`,
    },
    agreement: { relative: 1e-6 },
  },
  {
    name: "hmm check: 199 realizations of 36,525 days",
    data: century,
    prepare:
      ({ rain }) =>
      () =>
        simulated(checkHmm(rain, { modelFile: MODEL })),
    growth: LINEAR,
    file: { others: MODEL_FILE, command: ["hmm", "check", "--model-file", "model.json"], answer: simulated },
    peer: { ...NUMPY, code: "answer = describe(draw(len(rain), 199))" },
    agreement: { relative: 0.01 },
  },
  {
    name: "hmm simulate: 100 realizations of 100 years",
    data: () => ({}),
    prepare: (_, scale) => () =>
      simulated(simulateHmm(MODEL, { from: "2001-01-01", to: `${2000 + 100 * scale}-12-31`, draws: 100 })),
    growth: { of: "days", time: 10, memory: 1 },
    peer: { ...NUMPY, code: "answer = describe(draw(36524, 100))" },
    agreement: { relative: 0.01 },
  },
  {
    name: "hmm simulate: 10,000 years",
    data: () => ({}),
    prepare: () => () => [simulateHmm(MODEL, { from: "2001-01-01", to: "12000-12-31" }).n],
  },
] satisfies Workload[];
