import {
  integrate,
  mean,
  normalDensity,
  normalQuantile,
  normalUpper,
  RandomStream,
  sampleQuantiles,
  variance,
} from "@x/core";
import { describe, expect, test } from "vitest";
import { toDistribution } from "../distribution/distribution.js";
import { fitKde } from "../kde/kde.js";
import { eruptions, faithful } from "../mixture/fixtures/datasets.js";
import { expectCoherent } from "../testing/coherent.js";
import { fitHjortGlad } from "./hjort-glad.js";
import { FAMILY_NAMES } from "./starts/families.js";

const scores = (n) => Array.from({ length: n }, (_, i) => normalQuantile((i + 0.5) / n));
const shares = [0.04, 0.1, 0.15, 0.17, 0.22, 0.3, 0.34, 0.5, 0.58, 0.9];
const heavy = Array.from({ length: 60 }, (_, i) => Math.tan(Math.PI * ((i + 0.5) / 60 - 0.5) * 0.9) + i / 30);
const codes = (fit) => fit.warnings.map(({ code }) => code);
const startOf = (data, options) => toDistribution(fitHjortGlad(data, { ...options, bandwidth: Infinity, grid: 0 }));

describe("the estimate", () => {
  test("without a floor it agrees with kdensity 1.1.1, and its diagnostic with an R implementation", () => {
    const fit = fitHjortGlad(eruptions, { bandwidth: 0.2, floor: "none", at: [2, 3, 4.5] });
    expect(fit.density).toBeNear([0.47729147067, 0.0383136673161, 0.555635737809], 1e-9);
    expect(fit.correctionFactor).toBeNear([3.19703796519, 0.119895388758, 2.35421892684], 1e-9);
    expect(fit.z).toBeNear([6.32871272138, -16.5860855137, 5.84997084454], 1e-9);
  });

  test("the mass without a floor has its closed form, also where 1/f₀ overflows", () => {
    for (const [data, h] of [
      [[...scores(199), 25], 0.7],
      [[...scores(2999), 1e4], 60],
      [scores(12000), 0.3],
    ]) {
      const { integral, start } = fitHjortGlad(data, { bandwidth: h, floor: "none", grid: 0 });
      const t = (h / start.sd) ** 2;
      const expected =
        mean(data.map((x) => Math.exp((t * ((x - start.mean) / start.sd) ** 2) / (2 + 2 * t)))) / Math.sqrt(1 + t);
      expect(integral).toBeNear(expected, 1e-8);
    }
  });

  test("the floor tames a lone far point", () => {
    const [free, floored] = ["none", 2.5].map((floor) => fitHjortGlad([...scores(199), 25], { floor }));
    expect([free.integral, floored.integral]).toBeNear([1.27, 0.98], 0, 0.005);
    expect([codes(free), codes(floored)]).toEqual([["rescaled"], []]);
  });

  test.each(FAMILY_NAMES)(
    "the %s start is floored where it has the normal's tail probability, and gives a distribution",
    (start) => {
      const fit = fitHjortGlad(shares, { start, bandwidth: 0.12, floor: 1.5 });
      const { level } = startOf(shares, { start }).highestDensityRegion(1 - 2 * normalUpper(1.5));
      expect(Math.exp(fit.distribution.logFloor)).toBeNear(level, 1e-8);
      expectCoherent(fit);
      expectCoherent(fitHjortGlad(shares, { start, bandwidth: Infinity }));
    },
  );

  test.each([
    {
      start: "mixture",
      startParameters: {
        components: [
          { weight: 0.7, mean: 0.2, sd: 0.1 },
          { weight: 0.3, mean: 0.7, sd: 0.1 },
        ],
      },
    },
    { kernel: "epanechnikov" },
    { start: "gamma", startParameters: [1.3, 4], floor: "none", kernel: "biweight" },
    { start: "lognormal", floor: "none", bandwidth: 3 },
  ])("it is a coherent distribution with %j", (options) => {
    expectCoherent(fitHjortGlad(shares, { bandwidth: 0.12, ...options }));
  });

  test("a pole is integrated, drawn from and named as a mode", () => {
    const options = { start: "gamma", startParameters: { shape: 0.1, rate: 1 }, floor: "none" };
    const fit = fitHjortGlad(shares, { ...options, bandwidth: 0.2, at: [0] });
    const start = startOf(shares, { start: "gamma", startParameters: options.startParameters });
    const r = (x) => mean(shares.map((value) => normalDensity((x - value) / 0.2) / 0.2 / start.pdf(value)));
    const moment = (power) =>
      integrate((u) => 10 * u ** (9 + 10 * power) * start.pdf(u ** 10) * r(u ** 10), 0, 1.2).value;
    const f = toDistribution(fit);
    expect([fit.integral, f.mean(), f.squaredIntegral()]).toBeNear([moment(0), moment(1) / moment(0), Infinity], 1e-8);
    expect([fit.density[0], fit.modes[0]]).toEqual(["Infinity", { location: 0, density: "Infinity" }]);
    expect(mean(f.sample(2000).map((x) => +(x < 1e-15)))).toBeNear(f.cdf(1e-15), 0, 0.01);
  });

  test.each([
    [(x) => -Math.abs(x - 0.3) / 0.2 + 7, "laplace", [0.3, 0.2]],
    [(x) => 1.5 * Math.log(x) - 6 * x, "gamma", [2.5, 6]],
    [(x) => -Math.log1p((x / 0.3) ** 2), "student", [0, 0.3, 1]],
  ])(
    "a log density of the user's acts as its family does, and survives JSON: case %#",
    (logDensity, start, startParameters) => {
      const own = JSON.parse(JSON.stringify(fitHjortGlad(shares, { start: logDensity, bandwidth: 0.1 })));
      const named = fitHjortGlad(shares, { start, startParameters, bandwidth: 0.1 });
      const summary = (fit) => [fit.integral, ...[0.01, 0.4, 1.1].map(toDistribution(fit).pdf), fit.modes[0].location];
      expect(summary(own)).toBeNear(summary(named), 1e-6);
    },
  );

  test("the uniform start is the kernel estimate", () => {
    const options = { bandwidth: "sj", kernel: "triweight", at: [2, 4] };
    expect(fitHjortGlad(eruptions, { start: "uniform", ...options }).density).toBeNear(
      fitKde(eruptions, options).density,
    );
  });
});

describe("starts", () => {
  // scipy 1.10's `fit`, with the location of a positive family held at 0.
  test.each([
    ["gamma", [7.9663758, 2.2840801]],
    ["weibull", [3.6732933, 3.8892997]],
    ["beta", [3.8311682, 2.7944763]],
    ["logistic", [3.5842043, 0.70331495]],
    ["laplace", [4.0, 0.97246691]],
    ["gumbel", [2.8991276, 1.0913162]],
    ["student", [0.98333327, 2.0165423, 6.3891168]],
  ])("the %s fit maximises the likelihood", (start, expected) => {
    const data = start === "student" ? heavy : start === "beta" ? eruptions.map((x) => x / 6) : eruptions;
    const { family: _, ...parameters } = fitHjortGlad(data, { start, bandwidth: Infinity, grid: 0 }).start;
    expect(Object.values(parameters)).toBeNear(expected, 1e-5);
  });

  test.each(FAMILY_NAMES.filter((name) => name !== "exponential"))(
    "the %s fits match the moments, or the median and MAD",
    (start) => {
      const matched = startOf(shares, { start, startFit: "moments" });
      expect([matched.mean(), matched.variance()]).toBeNear([mean(shares), 0.9 * variance(shares)], 1e-9);
      const robust = startOf(shares, { start, startFit: "robust" });
      const [to, back] = start === "lognormal" || start === "weibull" ? [Math.log, Math.exp] : [Number, Number];
      const [middle] = sampleQuantiles(
        shares.map((x) => to(x)),
        [0.5],
      );
      const [mad] = sampleQuantiles(
        shares.map((x) => Math.abs(to(x) - middle)),
        [0.5],
      );
      expect([robust.cdf(back(middle)), robust.cdf(back(middle + mad)) - robust.cdf(back(middle - mad))]).toBeNear(
        [0.5, 0.5],
        1e-9,
      );
    },
  );

  test("auto finds the family among those that fit the range", () => {
    expect(fitHjortGlad(scores(200).map(Math.exp), { start: "auto", grid: 0 }).start.family).toBe("lognormal");
    const { start, candidates } = fitHjortGlad(scores(200), { start: "auto", grid: 0 });
    expect([start.family, candidates.some(({ family }) => family === "gamma")]).toEqual(["normal", false]);
  });
});

describe("bandwidths", () => {
  const all = (data, options) =>
    Object.values(fitHjortGlad(data, { bandwidth: "all", components: 2, grid: 0, ...options }).bandwidths);

  test("all six agree with an independent R implementation, at any location", () => {
    const expected = [0.195805387, 0.351666904, 0.121788238, 0.142563627, 0.153686034, 0.101889371];
    expect(all(eruptions)).toBeNear(expected, 1e-5);
    expect(all(eruptions.map((x) => 1e-7 * x + 1e-3)).map((h) => 1e7 * h)).toBeNear(expected, 1e-4);
  });

  test("counts are the expanded rows", () => {
    const data = eruptions.slice(0, 50);
    const count = data.map((_, i) => 1 + (i % 2));
    expect(all(data, { count })).toBeNear(all(data.flatMap((x, i) => Array(count[i]).fill(x))), 1e-4);
  });

  test("ucv with a fixed start minimises the direct criterion", () => {
    const options = { start: "laplace", startParameters: [3.5, 1], grid: 0 };
    const data = eruptions.slice(0, 60);
    const score = (bandwidth) => {
      const fit = fitHjortGlad(data, { ...options, bandwidth, at: data });
      const left = (60 * mean(fit.density) * fit.integral - normalDensity(0) / bandwidth) / 59;
      return toDistribution(fit).squaredIntegral() * fit.integral ** 2 - 2 * left;
    };
    const { bandwidth } = fitHjortGlad(data, { ...options, bandwidth: "ucv" });
    expect(Math.min(score(0.998 * bandwidth), score(1.002 * bandwidth))).toBeGreaterThan(score(bandwidth));
  });

  test("normal data reach the cap", () => {
    const fit = fitHjortGlad(scores(300));
    expect([fit.bandwidth, codes(fit)]).toEqual([fit.start.sd / Math.SQRT2, ["bandwidth-at-limit"]]);
  });
});

test("the test of the start rejects two modes, and has even p-values under the start", () => {
  const { tests, band } = fitHjortGlad(eruptions, { resamples: 39, grid: 0 });
  expect([tests.start.pValue, tests.start.statistic > band.limit]).toEqual([1 / 40, true]);
  const pValues = Array.from({ length: 60 }, (_, seed) => {
    const random = new RandomStream(seed, -5);
    return fitHjortGlad(
      Array.from({ length: 30 }, () => random.normal()),
      { bandwidth: 0.5, resamples: 9, seed, grid: 0 },
    ).tests.start.pValue;
  });
  expect(mean(pValues)).toBeNear(0.55, 0, 3 * Math.sqrt(1 / 12 / 60));
});

test.each([
  [[2, 2, 2], {}, /constant/],
  [[1, 1, 1, 2, 2], { start: "mixture" }, /No normal mixture.*fewer `components`/],
  [[1, 0, 2], { start: "gamma" }, /row 2.*positive/],
  [[0.5, 1], { start: "beta" }, /row 2.*between 0 and 1/],
  [
    [
      [1, 2],
      [2, 4],
      [3, 6],
    ],
    {},
    /collinear/,
  ],
  [[1, 1, 1, 1, 2], { startFit: "robust" }, /no robust fit/],
  [shares, { startParameters: { mean: 0 } }, /"mean", "sd"/],
  [shares, { startParameters: [0, -1] }, /sd must be positive/],
  [shares, { startParameters: [0, 1e-9], floor: "none" }, /next to no density/],
  [shares, { start: () => 0 }, /no finite integral/],
  [shares, { start: "uniform", bandwidth: Infinity }, /finite `bandwidth`/],
  [shares, { floor: "off" }, /number or none/],
  [faithful, { start: "gamma" }, /normal or mixture/],
])("bad input is refused: case %#", (data, options, message) => {
  expect(() => fitHjortGlad(data, options)).toThrow(message);
});
