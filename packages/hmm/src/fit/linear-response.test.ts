import { readFileSync } from "node:fs";
import { cholesky, choleskyInverse, mean, numericHessian, RandomStream, variance } from "@x/core";
import { expect, test } from "vitest";
import { toChain } from "../chain/emissions.js";
import { toSymbols } from "../chain/symbols.js";
import { fitHmm, simulateHmm } from "../index.js";
import { drawParameters } from "../simulate/uncertainty.js";
import { simulateLike, Weather } from "../simulate/weather.js";
import { createExpectation } from "./counts.js";

const seattle = readFileSync(new URL("../../fixtures/seattle.csv", import.meta.url), "utf8")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => Number(line.slice(11)));
const two = { states: 2, components: 1, restarts: 1 };
const codes = (result) => result.warnings.map(({ code }) => code);
const TERMS = ["transition@1:2", "transition@2:1", "dryProbability@1", "dryProbability@2", "rate@1:1", "rate@2:1"];

const modelOf = ([a, b, dry1, dry2, rate1, rate2, shape1 = 1, shape2 = 1]) => ({
  initial: [0.5, 0.5],
  transition: [
    [1 - a, a],
    [b, 1 - b],
  ],
  states: [
    { dryProbability: dry1, components: [{ weight: 1 - dry1, shape: shape1, rate: rate1 }] },
    { dryProbability: dry2, components: [{ weight: 1 - dry2, shape: shape2, rate: rate2 }] },
  ],
});

test.each([
  ["exponential", [0.2, 0.3, 0.8, 0.3, 0.6, 0.1], TERMS],
  ["gamma", [0.2, 0.3, 0.8, 0.3, 0.6, 0.1, 1.3, 0.8], [...TERMS, "shape@1:1", "shape@2:1"]],
])("in a long %s record, errors and drawn parameters follow the observed information", (family, truth, terms) => {
  const bounds = Int32Array.of(0, 40_000);
  const days = simulateLike(
    { amounts: new Float64Array(40_000), bounds, summary: { missingDays: 0 } },
    new Weather(modelOf(truth), 0),
    new RandomStream(3),
  ).map((amount) => Number(amount.toPrecision(2)));
  const fit = fitHmm(days, { ...two, family });
  const rows = terms.map((name) => fit.coefficients.find(({ term }) => term === name));
  const expectation = createExpectation(toSymbols(days, bounds, 0, 1), { stateCount: 2, componentCount: 1 });
  const deviance = (x) => -expectation(toChain(modelOf(x))).logLikelihood;
  const covariance = choleskyInverse(
    cholesky(
      numericHessian(
        deviance,
        rows.map(({ estimate }) => estimate),
      ),
    ),
  );
  const errors = terms.map((_, i) => Math.sqrt(covariance[i * (terms.length + 1)]));
  expect(rows.map(({ standardError }) => standardError)).toBeNear(errors, 0.03);
  expect(rows.map(({ lower, upper }) => (upper - lower) / 3.92)).toBeNear(errors, 0.03);
  expect([fit.interval, fit.warnings]).toEqual(["linear-response", []]);

  const random = new RandomStream(4);
  const draws = Array.from({ length: 1000 }, () => {
    const { transition, states } = drawParameters(random, fit.posterior, family);
    const of = (name) => states.map(({ components }) => components[0][name]);
    return [
      transition[0][1],
      transition[1][0],
      ...states.map((one) => one.dryProbability),
      ...of("rate"),
      ...of("shape"),
    ];
  });
  const columns = terms.map((_, i) => draws.map((draw) => draw[i]));
  expect(columns.map((column) => Math.sqrt(variance(column)))).toBeNear(errors, 0.1);
  expect(columns.map((column, i) => (mean(column) - rows[i].estimate) / errors[i])).toBeNear(
    errors.map(() => 0),
    0,
    0.15,
  );
});

test("shifts leave alone the totals that were seen", () => {
  const { shifts } = fitHmm(seattle, { states: 2, components: 2, restarts: 1 }).posterior;
  expect(shifts.length).toBeGreaterThan(5);
  for (const { initial, transition, dry, amounts } of shifts) {
    const ofAmounts = ["count", "sum", "sumLog"].map((name) => amounts.flat().map((amount) => amount[name]));
    expect([initial, transition.flat(), dry, ...ofAmounts].map((list) => mean(list))).toBeNear(
      Array(6).fill(0),
      0,
      1e-5,
    );
  }
});

test("variational intervals are those of the posterior's own beta laws, and come with a warning", () => {
  const fit = fitHmm(seattle, { ...two, interval: "variational" });
  const [a, b] = fit.posterior.weights[1];
  const { standardError } = fit.coefficients.find(({ term }) => term === "dryProbability@2");
  expect(standardError).toBeNear(Math.sqrt((a * b) / (a + b + 1)) / (a + b));
  expect(codes(fit)).toEqual(["unreliable"]);
});

test("states that the record cannot tell apart get wide intervals and a warning", () => {
  const random = new RandomStream(5);
  const days = Array.from({ length: 3000 }, () =>
    random.uniform() < 0.6 ? 0 : Math.ceil(-99 * Math.log(random.uniform())),
  );
  const fit = fitHmm(days, two);
  expect(codes(fit)).toContain("small-sample");
  const widths = fit.coefficients
    .filter(({ term }) => term.startsWith("transition"))
    .map((row) => row.upper - row.lower);
  expect(Math.max(...widths)).toBeGreaterThan(0.5);
});

test("a posterior without shifts is drawn from with a warning", () => {
  const fit = fitHmm(seattle, two);
  const options = { from: "2001-01-01", to: "2001-12-31", parameterUncertainty: true };
  const plain = { ...fit, posterior: { ...fit.posterior, shifts: undefined } };
  expect([fit, plain].map((model) => codes(simulateHmm(model, options)))).toEqual([[], ["unreliable"]]);
});

test.each([
  ["equal amounts", Array(200).fill(2)],
  ["strict alternation", Array.from({ length: 200 }, (_, t) => t % 2)],
  ["absurd amounts", [...seattle.slice(0, 300), 1e99, 1e-200]],
  ["a long drought", [...Array(3000).fill(0), ...seattle.slice(0, 100)]],
])("%s give intervals round the estimates, a warning, and a posterior to draw from", (_, days) => {
  const fit = fitHmm(days, { ...two, components: 2, family: "gamma" });
  expect(fit.coefficients.filter(({ lower, estimate, upper }) => !(lower <= estimate && estimate <= upper))).toEqual(
    [],
  );
  expect(codes(fit)).toContain("small-sample");
  expect(simulateHmm(fit, { from: "2001-01-01", to: "2001-03-31", draws: 20, parameterUncertainty: true }).n).toBe(
    1800,
  );
});
