import { logGamma, logSumExp } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createExpectation } from "../fit/counts.js";
import { decodeHmm } from "../index.js";
import { Emissions, toChain } from "./emissions.js";
import { smoothInLogs } from "./smooth.js";
import { toSymbols } from "./symbols.js";

const YEAR = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
const total = (values) => values.reduce((a, b) => a + b, 0);
const listOf = (entry, length) => fc.array(entry, { minLength: length, maxLength: length });
const shares = (length) => listOf(fc.integer({ min: 1, max: 30 }), length).map((w) => w.map((x) => x / total(w)));
const toModel = (parameters) => ({ group: null, months: YEAR, wetThreshold: 0, family: "gamma", ...parameters });

const law = fc.record({ shape: fc.constantFrom(0.4, 1, 3), rate: fc.constantFrom(0.1, 0.7, 2) });
const state = fc.tuple(shares(3), listOf(law, 2)).map(([[dryProbability, ...weights], laws]) => ({
  dryProbability,
  components: laws.map((one, m) => ({ weight: weights[m], ...one })),
}));
const models = fc
  .integer({ min: 1, max: 5 })
  .chain((K) => fc.record({ initial: shares(K), transition: listOf(shares(K), K), states: listOf(state, K) }));
const observed = fc.constantFrom(0, 0, 0.3, 2, 11, 2500);
const records = fc
  .tuple(observed, fc.array(fc.option(observed), { maxLength: 3 }), observed)
  .map((days) => days.flat());

const logTerms = ({ components }, y) =>
  components.map(
    ({ weight, shape, rate }) =>
      Math.log(weight) + shape * Math.log(rate * y) - Math.log(y) - rate * y - logGamma(shape),
  );
const logEmission = (one, y) => (y === null ? 0 : y === 0 ? Math.log(one.dryProbability) : logSumExp(logTerms(one, y)));

/** Every path with its log joint density, and the posterior mean of any function of the path. */
function enumerate({ initial, transition, states }, days) {
  const paths = days.reduce((heads) => heads.flatMap((head) => initial.map((_, k) => [...head, k])), [[]]);
  const logJoint = (path) =>
    total(path.map((k, t) => Math.log(t ? transition[path[t - 1]][k] : initial[k]) + logEmission(states[k], days[t])));
  const logs = paths.map(logJoint);
  const logLikelihood = logSumExp(logs);
  const meanOf = (f) => total(paths.map((path, i) => Math.exp(logs[i] - logLikelihood) * f(path)));
  return { logJoint, best: Math.max(...logs), logLikelihood, meanOf };
}

function expectationOf(model, days) {
  const symbols = toSymbols(
    Float64Array.from(days, (y) => y ?? Number.NaN),
    Int32Array.of(0, days.length),
    0,
    1,
  );
  const size = { stateCount: model.states.length, componentCount: model.states[0].components.length };
  return createExpectation(symbols, size)(toChain(model));
}

function expectCountsOfEnumeration(model, days) {
  const truth = enumerate(model, days);
  const { counts, logLikelihood } = expectationOf(model, days);
  const each = (f) => model.states.map((_, j) => f(j));
  const count = (holds) => truth.meanOf((path) => total(path.map((k, t) => holds(k, t, path))));
  const firstShare = (j, y) =>
    y > 0 ? Math.exp(logTerms(model.states[j], y)[0] - logEmission(model.states[j], y)) : 0;
  expect(logLikelihood).toBeNear(truth.logLikelihood, 1e-12, 1e-12);
  expect([counts.initial, counts.dry, counts.transition, each((j) => counts.amounts[j][0].sum)]).toBeNear(
    [
      each((j) => count((k, t) => t === 0 && k === j)),
      each((j) => count((k, t) => k === j && days[t] === 0)),
      each((j) => each((next) => count((k, t, path) => k === j && path[t + 1] === next))),
      each((j) => count((k, t) => (k === j) * firstShare(j, days[t]) * days[t])),
    ],
    1e-9,
    1e-12,
  );
}

test("decoding agrees with the sum and the maximum over all paths", () => {
  fc.assert(
    fc.property(models, records, (model, days) => {
      const truth = enumerate(model, days);
      const result = decodeHmm(days, { modelFile: toModel(model) });
      const ofPath = truth.logJoint(result.path.map((k) => k - 1));
      expect([result.logLikelihood, result.pathLogProbability, ofPath]).toBeNear(
        [truth.logLikelihood, truth.best, truth.best],
        1e-12,
        1e-12,
      );
      const smoothed = days.map((_, t) => model.states.map((_, k) => truth.meanOf((path) => path[t] === k)));
      expect(result.stateProbabilities).toBeNear(smoothed, 1e-9, 1e-12);
    }),
  );
});

test("the E-step agrees with the sum over all paths", () => {
  fc.assert(fc.property(models, records, expectCountsOfEnumeration), { numRuns: 40 });
});

test("on long records the scaled passes agree with those in logs", () => {
  fc.assert(
    fc.property(models, listOf(observed, 600), fc.nat(70), (model, days, drought) => {
      days.fill(0, 100, 100 + drought);
      const symbols = toSymbols(Float64Array.from(days), Int32Array.of(0, days.length), 0, 1);
      const [chain, K] = [toChain(model), model.states.length];
      const logs = new Emissions(symbols, K, 2).update(chain).logs();
      const { logLikelihood, probabilities } = smoothInLogs(symbols, chain, logs);
      const dry = model.states.map((_, k) => total(days.map((y, t) => (y === 0) * probabilities[t * K + k])));
      const { stateProbabilities } = decodeHmm(days, { modelFile: toModel(model) });
      expect(stateProbabilities.flat()).toBeNear([...probabilities], 1e-9, 1e-12);
      const fast = expectationOf(model, days);
      expect([fast.logLikelihood, fast.counts.dry]).toBeNear([logLikelihood, dry], 1e-10);
    }),
    { numRuns: 20 },
  );
});

const exponential = (dryProbability, rate) => ({
  dryProbability,
  components: [{ weight: 1 - dryProbability, shape: 1, rate }],
});
const stuck = {
  initial: [0.5, 0.5],
  transition: [
    [1, 0],
    [0, 1],
  ],
  states: [exponential(0.5, 1), exponential(0, 0.001)],
};

test("a state that one absurd day all but rules out can still be the only one left", () => {
  expectCountsOfEnumeration(stuck, [1, 5000, 0]);
  const { path, logLikelihood } = decodeHmm([1, 5000, 0], { modelFile: toModel(stuck) });
  expect([path, logLikelihood]).toBeNear([[1, 1, 1], 4 * Math.log(0.5) - 5001]);
});

test("an absurd day does not blunt the days after it", () => {
  const modelFile = toModel({
    ...stuck,
    transition: [
      [0.5, 0.5],
      [0.5, 0.5],
    ],
  });
  const { path, stateProbabilities } = decodeHmm([1e37, 1, 50], { modelFile });
  expect(path).toEqual([2, 1, 2]);
  expect(stateProbabilities[1][0]).toBeNear(1 / (1 + 0.002 * Math.exp(0.999)));
});

test("ties go to the lower state", () => {
  const twins = {
    ...stuck,
    transition: [
      [0.5, 0.5],
      [0.5, 0.5],
    ],
    states: [exponential(0.5, 1), exponential(0.5, 1)],
  };
  expect(decodeHmm([0, 2, null, 1], { modelFile: toModel(twins) }).path).toEqual([1, 1, 1, 1]);
});

test("a day that the model makes impossible is named", () => {
  const record = { date: ["2020-02-28", "2020-02-29"], rain: [3, 0] };
  const modelFile = toModel({ ...stuck, initial: [0, 1] });
  expect(() => decodeHmm(record, { date: "date", modelFile })).toThrow(/2020-02-29 .* impossible.* a dry day/);
});
