import { readFileSync } from "node:fs";
import { RandomStream, sum, variance, XstatError } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkHmm, decodeHmm, fitHmm, simulateHmm, toHmmModelFile } from "../index.js";
import { drawParameters } from "../simulate/uncertainty.js";

const read = (name) => readFileSync(new URL(`../../fixtures/${name}`, import.meta.url), "utf8");
const stored = () => JSON.parse(read("model-version-1.json"));
const rows = read("seattle.csv")
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((line) => line.split(","));
const recordAt = (at) => rows.map(([date, rain]) => ({ date, rain: Number(rain), at }));
const columns = { column: "rain", date: "date", by: "at" };

function changed(path, value) {
  const file = stored();
  path.slice(0, -1).reduce((node, key) => node[key], file)[path.at(-1)] = value;
  return file;
}

function pathsOf(node, path = []) {
  const inner = typeof node === "object" && node !== null ? Object.keys(node) : [];
  return inner.flatMap((key) => [[...path, key], ...pathsOf(node[key], [...path, key])]);
}

test("a file of version 1 opens whole, and means what it meant", () => {
  expect(toHmmModelFile(stored())).toEqual(stored());
  // From a forward pass over scipy's gamma density.
  const { groups } = decodeHmm(recordAt("Seattle"), { ...columns, modelFile: stored() });
  expect(groups.map(({ logLikelihood }) => logLikelihood)).toBeNear([-1692.4522127765554, -900.5108807518023]);
});

test("a fit survives storage to the last digit, and unknown fields are ignored", () => {
  const fit = fitHmm(recordAt("a"), { column: "rain", states: 2, components: 1, restarts: 1 });
  const file = JSON.parse(JSON.stringify({ ...toHmmModelFile(fit), note: "mine" }));
  const [model] = toHmmModelFile(file).models;
  expect(Object.keys(model)).toEqual([
    "group",
    "months",
    "wetThreshold",
    "family",
    "initial",
    "transition",
    "states",
    "posterior",
  ]);
  expect(fit).toMatchObject(model);
});

test("a station gets its own models, or else the unnamed one", () => {
  expect(decodeHmm(recordAt("Tacoma"), { ...columns, modelFile: stored() }).groups).toMatchObject([
    { group: "Tacoma", n: 1461 },
  ]);
  const modelFile = { ...stored(), models: stored().models.slice(0, 2) };
  expect(() => decodeHmm(recordAt("Tacoma"), { ...columns, modelFile })).toThrow(/no model for station "Tacoma"/);
  expect(decodeHmm(recordAt(""), { column: "rain", date: "date", modelFile }).groups).toHaveLength(2);
  expect(() => decodeHmm([1, 2], { modelFile })).toThrow(/needs dates/);
});

test.each([
  ["version", 99, /version 99/],
  ["format", "other", /format must be "xstat-hmm"/],
  ["models", [], /models is empty/],
  ["models.0.transition.1", [0.5, 0.50001], /models\[0\].transition\[1\] has probabilities that sum to 1.00001/],
  ["models.0.initial", [1], /models\[0\].initial must be a list of 2/],
  ["models.1.months.0", 3, /models\[1\].months repeats month 3/],
  ["models.1.wetThreshold", undefined, /models\[1\].wetThreshold is missing/],
  ["models.2.states.1.dryProbability", 0.1, /states\[1\] has probabilities that sum to 1.1/],
  ["models.2.states.1.components.0.rate", 0, /components\[0\].rate must be a positive number/],
  ["models.2.states.1.components.0.shape", 2, /shape must be 1 in the family "exponential"/],
  ["models.0.posterior.amounts.1.0.count", "3", /posterior.amounts\[1\]\[0\].count must be a number/],
])("%s = %j is refused by name", (path, value, message) => {
  expect(() => toHmmModelFile(changed(path.split("."), value))).toThrow(message);
});

test("the shifts of a file of version 1 open whole, and add their variance to the draws", () => {
  const file = JSON.parse(read("model-version-1-shifts.json"));
  expect(toHmmModelFile(file)).toEqual(file);
  const { posterior, family } = file.models[0];
  const [[a, b]] = posterior.transition;
  const added = posterior.shifts.map(({ transition: [[da, db]] }) => ((a * db - b * da) / (a + b) ** 2) ** 2);
  const random = new RandomStream(1);
  const draws = Array.from({ length: 2000 }, () => drawParameters(random, posterior, family).transition[0][1]);
  expect(variance(draws)).toBeNear((a * b) / (a + b) ** 2 / (a + b + 1) + sum(added), 0.1);
});

/** Uses a file in every way. Anything but a result or an `XstatError` is thrown on. */
function isUsable(file) {
  const record = recordAt("Seattle").slice(70, 110);
  const period = { from: "2001-03-01", to: "2001-04-30" };
  const uses = [
    () => simulateHmm(file, period),
    () => simulateHmm(file, { ...period, draws: 3, parameterUncertainty: true }),
    () => decodeHmm(record, { ...columns, modelFile: file }),
    () => checkHmm(record, { ...columns, modelFile: file, resamples: 2, parameterUncertainty: true }),
  ];
  return uses.map((use) => {
    try {
      return use().n > 0;
    } catch (error) {
      if (!(error instanceof XstatError)) throw error;
      expect(error.message).not.toMatch(/NaN|\[object/);
      return false;
    }
  });
}

const FILES = ["model-version-1.json", "model-version-1-shifts.json"];
const RUNS = { numRuns: 120, seed: 1 };

test.each(FILES)("%s with fields changed, cut short or repeated gives a result or a clear refusal", (name) => {
  const whole = () => {
    const file = JSON.parse(read(name));
    return { ...file, models: file.models.filter(({ posterior }) => posterior) };
  };
  expect(isUsable(whole())).toEqual([true, true, true, true]);
  const extremes = fc.constantFrom(undefined, 0, -1, 1e-320, 1e-290, 1e-9, 1e11, -1e11, 1e110, -1e110, 1e308);
  const edits = fc.oneof(
    { weight: 4, arbitrary: extremes.map((value) => () => value) },
    fc.jsonValue().map((value) => () => value),
    fc.constant((old) => (Array.isArray(old) ? old.slice(0, -1) : JSON.stringify(old))),
    fc.constant((old) => (Array.isArray(old) ? [...old, old[0]] : [old])),
  );
  const changes = fc.array(fc.tuple(fc.constantFrom(...pathsOf(whole())), edits), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(changes, (list) => {
      const file = whole();
      for (const [path, edit] of list) {
        const parent = path.slice(0, -1).reduce((node, key) => node?.[key], file);
        if (typeof parent === "object" && parent !== null) parent[path.at(-1)] = edit(parent[path.at(-1)]);
      }
      isUsable(file);
    }),
    RUNS,
  );
});

test.each(FILES)("%s with a few characters changed gives a result or a clear refusal", (name) => {
  const text = JSON.stringify(JSON.parse(read(name)));
  const typed = fc.constantFrom("", "0", "9", "-", "e9", "e-99", "e99", "e999", ",", ".", "null");
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(3), typed, (at, cut, insert) => {
      let file = null;
      try {
        file = JSON.parse(text.slice(0, at) + insert + text.slice(at + cut));
      } catch {
        fc.pre(false);
      }
      isUsable(file);
    }),
    RUNS,
  );
});
