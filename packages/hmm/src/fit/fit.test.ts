import { readFileSync } from "node:fs";
import { logGamma, logSumExp, RandomStream } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toSymbols } from "../chain/symbols.js";
import { decodeHmm, fitHmm, simulateHmmDays } from "../index.js";
import { fitFrom } from "./search.js";
import { checkSettings } from "./settings.js";

const lines = readFileSync(new URL("../../fixtures/seattle.csv", import.meta.url), "utf8")
  .trim()
  .split(/\r?\n/);
const seattle = lines.slice(1).map((line) => ({ date: line.slice(0, 10), rain: Number(line.slice(11)) }));
const rain = seattle.map((day) => day.rain);
const dated = { column: "rain", date: "date" };
const two = { states: 2, components: 1, restarts: 2 };
const codes = (result) => result.warnings.map(({ code }) => code);
const total = (values) => values.reduce((a, b) => a + b, 0);
const term = (fit, name) => fit.coefficients.find((coefficient) => coefficient.term === name);
const few = [0, 3, 0, 8, 1, 0, 2, 6, 0, 0.5, 0, 12];

test("Baum–Welch agrees with R's HiddenMarkov 1.8-14 on Seattle", () => {
  const fit = fitHmm(seattle, { ...dated, ...two, estimator: "baum-welch" });
  expect([fit.logLikelihood, fit.aic]).toBeNear([-2647.27601522, 5308.55203044], 0, 1e-4);
  expect([
    fit.transition[0][1],
    fit.transition[1][0],
    fit.states[1].dryProbability,
    fit.states[1].components[0].rate,
  ]).toBeNear([0.108463838, 0.149860489, 0.159187318, 0.121271159], 1e-3);
  expect([fit.elbo, fit.interval, fit.coefficients[0].lower, fit.posterior]).toEqual([null, null, null, undefined]);
});

test("the ELBOs of Seattle agree with an independent implementation in R, and the largest wins", () => {
  const fit = fitHmm(rain, { states: [1, 2], components: [1, 2] });
  expect(fit.candidates.slice(0, 3).map(({ elbo }) => elbo)).toBeNear(
    [-2848.05810924, -2828.25695531, -2667.88959433],
    0,
    1e-4,
  );
  expect([fit.stateCount, fit.componentCount, fit.trace.at(-1)]).toEqual([2, 1, fit.elbo]);
  expect(codes(fit)).toEqual([]);
});

test("with one state and one component the posterior is exact", () => {
  // From scipy's quad over the rate, at each shape of the grid.
  const options = { states: 1, components: 1, family: "gamma", confidence: 1 - 2 * 0.38145468022304413 };
  const fit = fitHmm(few, options);
  const { shape, rate } = fit.states[0].components[0];
  expect([fit.elbo, shape, rate, term(fit, "rate@1:1").lower]).toBeNear(
    [-29.290094102998495, 1.1081743934168864, 0.265224469133444, 0.2],
    1e-9,
  );
  expect(term(fit, "dryProbability@1")).toMatchObject({ estimate: 6 / 14 });
  expect(term(fit, "dryProbability@1").standardError).toBeNear(Math.sqrt(48 / (14 * 14 * 15)));
  expect(fit.warnings).toEqual([]);
});

test("a prior of the caller's own enters as the conjugate formulas say", () => {
  const fit = fitHmm(few, { states: 1, components: 1, prior: { weights: [3, 0.5], shape: 4, mean: 10 } });
  const logBeta = (a, b) => logGamma(a) + logGamma(b) - logGamma(a + b);
  const evidence =
    logBeta(8, 7.5) - logBeta(3, 0.5) + 4 * Math.log(30) - logGamma(4) + logGamma(11) - 11 * Math.log(62.5);
  expect([fit.elbo, fit.states[0].dryProbability, fit.states[0].components[0].rate]).toBeNear([
    evidence,
    8 / 15.5,
    11 / 62.5,
  ]);
});

test("the ELBO of two states lies under the evidence summed over all paths", () => {
  const logDirichlet = (counts) => total(counts.map((n) => logGamma(1 + n))) - logGamma(2 + total(counts));
  const mean = total(few) / 7;
  const logs = Array.from({ length: 2 ** few.length }, (_, bits) => {
    const path = few.map((_, t) => (bits >> t) & 1);
    const ofState = (j) => {
      const days = few.filter((_, t) => path[t] === j);
      const wet = days.filter(Boolean).length;
      const moves = [0, 1].map((k) => path.filter((state, t) => state === j && path[t + 1] === k).length);
      const amounts = 2 * Math.log(mean) + logGamma(2 + wet) - (2 + wet) * Math.log(mean + total(days));
      return logDirichlet(moves) + logDirichlet([days.length - wet, wet]) + amounts;
    };
    return Math.log(0.5) + ofState(0) + ofState(1);
  });
  const { elbo } = fitHmm(few, two);
  expect(elbo).toBeLessThan(logSumExp(logs));
  // A posterior with all its weight on one path is among those that the bound is maximised over.
  expect(elbo).toBeGreaterThan(Math.max(...logs));
});

const settings = fc.record({
  states: fc.integer({ min: 1, max: 5 }),
  components: fc.integer({ min: 1, max: 2 }),
  family: fc.constantFrom("exponential", "gamma"),
  estimator: fc.constantFrom("variational", "baum-welch"),
  plainSteps: fc.boolean(),
  wetThreshold: fc.constantFrom(0, 0.25),
});

test("the objective never falls, states come in order, and the likelihood is that of the reported model", () => {
  const odd = fc.array(fc.tuple(fc.nat(299), fc.constantFrom(null, 1e-9, 1e7, 1e37)), { maxLength: 4 });
  fc.assert(
    fc.property(settings, odd, (options, changes) => {
      const days = rain.slice(0, 300);
      for (const [t, amount] of changes) days[t] = amount;
      const fit = fitHmm(days, { ...options, restarts: 2, maxIterations: 20, tolerance: 0 });
      expect(fit.iterations).toBe(20);
      expect(fit.trace.filter((value, i) => value < fit.trace[i - 1] - 1e-10 * Math.abs(value))).toEqual([]);
      expect(decodeHmm(days, { modelFile: fit }).logLikelihood).toBeNear(fit.logLikelihood, 1e-10);
      const means = fit.states.map(({ components }) =>
        total(components.map((c) => c.weight * (options.wetThreshold + c.shape / c.rate))),
      );
      expect(means).toEqual(means.toSorted((a, b) => a - b));
      expect(codes(fit)).toContain("not-converged");
    }),
    { numRuns: 40 },
  );
});

test.each(["variational", "baum-welch"])("%s does not depend on the units", (estimator) => {
  const options = { ...two, estimator, family: "gamma" };
  const [fit, scaled] = [1, 1 / 86400].map((unit) =>
    fitHmm(
      rain.map((y) => y * unit),
      { ...options, wetThreshold: 0.4 * unit },
    ),
  );
  const unitless = ({ coefficients }, unit) =>
    coefficients.map(({ term, estimate }) => (term.startsWith("rate") ? estimate * unit : estimate));
  expect(unitless(scaled, 1 / 86400)).toBeNear(unitless(fit, 1), 1e-6, 1e-9);
  expect(scaled.trace.at(-1) - fit.wetDays * Math.log(86400)).toBeNear(fit.trace.at(-1), 1e-10);
});

test("extrapolation reaches the optimum of the plain steps, sooner", () => {
  const [fast, plain] = [false, true].map((plainSteps) =>
    fitHmm(rain, { states: 2, components: 2, restarts: 1, plainSteps }),
  );
  expect(fast.elbo).toBeNear(plain.elbo, 0, 1e-3);
  expect(fast.iterations).toBeLessThan(plain.iterations / 2);
});

test("stations and seasons are fitted as they would be alone, in any order of work", () => {
  const rows = [...seattle.map((day) => ({ ...day, at: "wet" })), { date: "2012-01-01", rain: 3, at: "short" }];
  const scheduler = (job, finished) => {
    for (let part = job.partCount - 1; part >= 0; part--) finished(part, structuredClone(job.run(part)));
  };
  const options = { ...dated, ...two, resamples: 5 };
  const all = fitHmm(rows, {
    ...options,
    by: "at",
    months: [
      [12, 1, 2],
      [6, 7],
    ],
    scheduler,
  });
  const alone = fitHmm(seattle, { ...options, months: [6, 7] });
  expect({ ...all.groups[1], group: null, warnings: [] }).toEqual({ ...alone, warnings: [] });
  expect(all.groups.map(({ sequences }) => sequences)).toEqual([5, 4]);
  expect(codes(all)).toEqual(["dropped-rows", "group-skipped", "group-skipped"]);
});

test("a state that is never visited keeps its values", () => {
  const state = (rate) => ({ dryProbability: 0.5, components: [{ weight: 0.5, shape: 1, rate }] });
  const start = {
    initial: [1, 0],
    transition: [
      [1, 0],
      [0.3, 0.7],
    ],
    states: [state(1), state(9)],
  };
  const problem = {
    symbols: toSymbols(new Float64Array(few), Int32Array.of(0, 12), 0),
    size: { stateCount: 2, componentCount: 1 },
  };
  const { parameters, converged } = fitFrom(start, problem, checkSettings({ estimator: "baum-welch" }));
  expect([parameters.states[1], parameters.transition[1], converged]).toEqual([state(9), [0.3, 0.7], true]);
});

test("doubtful fits say so", () => {
  const random = new RandomStream(1);
  const plain = Array.from({ length: 60 }, () => -Math.log(random.uniform()));
  expect(codes(fitHmm(plain, { states: 3, components: 2 }))).toContain("empty-state");
  expect(fitHmm(rain, { ...two, resamples: 2 }).warnings[0].message).toMatch(/first day of only 1 sequence,/);
  const flat = fitHmm([1, 1, 0, 1, 1, 1], { family: "gamma", estimator: "baum-welch" });
  expect([codes(flat), flat.candidates.length, flat.states[0].components[0].shape]).toEqual([
    ["candidate-skipped", "boundary"],
    1,
    8,
  ]);
});

test("with one state the bootstrap finds the binomial and gamma standard errors", () => {
  const fit = fitHmm(rain, { states: 1, components: 1, estimator: "baum-welch", resamples: 600 });
  const [dry, rate] = [term(fit, "dryProbability@1"), term(fit, "rate@1:1")];
  const errors = [Math.sqrt((dry.estimate * (1 - dry.estimate)) / fit.n), rate.estimate / Math.sqrt(fit.wetDays)];
  expect([dry.standardError, rate.standardError]).toBeNear(errors, 0.1);
  expect([dry.upper - dry.lower, fit.interval]).toBeNear([3.92 * errors[0], "bootstrap"], 0.15);
});

test("a long simulated record gives its parameters back", () => {
  const state = (dryProbability, shape, rate) => ({
    dryProbability,
    components: [{ weight: 1 - dryProbability, shape, rate }],
  });
  const truth = {
    initial: [0.5, 0.5],
    transition: [
      [0.9, 0.1],
      [0.2, 0.8],
    ],
    states: [state(0.6, 0.7, 1), state(0.2, 3, 0.2)],
  };
  const model = { ...truth, group: null, months: [1, 2, 3], wetThreshold: 1, family: "gamma" };
  const days = [...simulateHmmDays(model, { from: "2001-01-01", to: "2400-12-31" })];
  const fit = fitHmm(days, {
    ...two,
    column: "precipitation",
    date: "date",
    months: [1, 2, 3],
    wetThreshold: 1,
    family: "gamma",
  });
  const numbers = ({ transition, states }) => [
    transition,
    states.map((s) => [s.dryProbability, Object.values(s.components[0])]),
  ];
  expect(numbers(fit)).toBeNear(numbers(truth), 0.08);
});

test.each([
  [{ states: 0 }, /`states` must be/],
  [{ states: 4 }, /more parameters than its 7 wet days/],
  [{ family: "weibull" }, /`family` cannot be/],
  [{ wetThreshold: -1 }, /`wetThreshold`/],
  [{ prior: { shape: 1 } }, /`prior.shape`/],
  [{ prior: { initial: [1, 2] } }, /`prior.initial` must have 1 entries/],
  [{ prior: {}, estimator: "baum-welch" }, /no `prior`/],
  [{ interval: "variational", resamples: 9 }, /`resamples` is for the bootstrap/],
  [{ interval: "variational", estimator: "baum-welch" }, /only "bootstrap"/],
  [{ restart: 2 }, /restarts/],
])("%j is refused", (options, message) => expect(() => fitHmm(few, options)).toThrow(message));
