import { normalUpper, RandomStream } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fitRobust } from "./robust.js";

// Tables 1 and 2 of Basu, Mandal, Martin and Pardo. Their results need 269 where table 1 prints 289.
const telephone = [-988, -135, -78, 3, 59, 83, 93, 110, 189, 197, 204, 229, 269, 310];
const darwin = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75];
const lives = [0.4, 0.7, 0.9, 1.1, 1.2, 1.6, 1.9, 2.1, 2.4, 2.8, 3.3, 3.9, 4.6, 6.2, 31, 44];

const estimates = ({ coefficients }) => coefficients.map(({ estimate }) => estimate);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const average = (values) => values.reduce((total, x) => total + x, 0) / values.length;

describe("published and independent values", () => {
  test.each([
    [telephone, 0.15, 0.0006, 0.0032],
    [darwin, 0.15, 0.0081, 0.0153],
    [darwin, 0.3, 0.0017, 0.0055],
  ])("one-sided p-values of tables 3 and 4 (%#)", (data, tuning, normal, student) => {
    const { signedRoot } = fitRobust(data, { tuning, null: { mean: 0 }, alternative: "greater" }).tests;
    expect([signedRoot.pValue, signedRoot.studentPValue]).toBeNear([normal, student], 0, 5e-5);
    const less = fitRobust(data, { tuning, null: { mean: 0 }, alternative: "less" }).tests.signedRoot;
    expect(less.pValue).toBeNear(1 - signedRoot.pValue);
  });

  test("automatic tunings of section 7", () => {
    const fits = [telephone, darwin].map((data) => fitRobust(data, { tuning: "auto", null: { mean: 0 } }));
    expect(fits.map(({ tuning }) => tuning)).toBeNear([0.1919, 0.5657], 0, 5e-5);
    expect(codes(fits[0])).toEqual(["approximate", "small-sample"]);
  });

  test("tuning 0 is the likelihood ratio test, and a tiny tuning is no different", () => {
    const mean = average(darwin);
    const ratio = average(darwin.map((x) => x * x)) / average(darwin.map((x) => (x - mean) ** 2));
    for (const tuning of [0, 1e-12]) {
      const { tests, eigenvalues } = fitRobust(darwin, { tuning, null: { mean: 0 } });
      expect([tests.densityPower.statistic, ...eigenvalues]).toBeNear([15 * Math.log(ratio), 1], 1e-9);
      expect(tests.densityPower.criticalValue).toBeNear(3.841458820694, 1e-9);
    }
  });

  // From scipy's densities, with fsolve for the fits and a fine trapezoid rule for each integral: the estimates, their
  // errors, the same under the null, H, T and its eigenvalue.
  test.each([
    [
      "gamma",
      { shape: 1 },
      [1.9809554, 1.2301424, 0.68518806, 0.49995386, 1, 3.083984, 0, 0.851907, -1.7015787, 3.0383374, 0.8971377],
    ],
    [
      "lognormal",
      { meanLog: 0.1 },
      [
        0.76189142, 0.92188037, 0.2427364, 0.18296399, 0.1, 0.96236307, 0, 0.19385885, -1.7306126, 5.5400192,
        0.83722397,
      ],
    ],
    ["exponential", { scale: 1.5 }, [3.083984, 0.851907, 1.5, 0, -1.6372043, 5.5753015, 0.81307897]],
    [
      "weibull",
      { shape: 1 },
      [2.6570327, 1.4988725, 0.48000283, 0.31132441, 3.083984, 1, 0.851907, 0, -1.6941625, 2.8315163, 0.86157803],
    ],
  ])("%s against scipy", (family, values, expected) => {
    const fit = fitRobust(lives, { family, null: values, tuning: 0.3, testTuning: 0.2 });
    const table = (rows) => [...rows.map((row) => row.estimate), ...rows.map((row) => row.standardError)];
    const rest = [fit.objective, fit.tests.densityPower.statistic, ...fit.eigenvalues];
    expect([...table(fit.coefficients), ...table(fit.restricted), ...rest]).toBeNear(expected, 2e-7);
  });

  test("two restrictions with separate tunings, against R", () => {
    const { tests, eigenvalues } = fitRobust(darwin, { tuning: 0.5, testTuning: 0.2, null: { mean: 15, sd: 30 } });
    expect(eigenvalues).toBeNear([0.4590879808464, 0.4476266342254], 1e-8);
    expect([tests.densityPower.pValue, tests.wald.statistic]).toBeNear([0.1512975392153, 4.806159572267], 1e-7);
    expect(tests.signedRoot).toBeNull();
  });

  test("power and sample size, against R", () => {
    const { fixed, local } = fitRobust(darwin, {
      null: { mean: 0 },
      powerAt: { mean: 0.5, sd: 1 },
      powerSize: 30,
    }).power;
    expect([fixed.probability, local.probability, ...fixed.limit]).toBeNear(
      [0.7124982813, 0.7568102807, 0, 1.1227741256],
      1e-8,
    );
    expect(fixed.sampleSize).toBe(39);
  });

  test("at tuning 0 a simple null has the local power of a noncentral chi-square", () => {
    const options = { tuning: 0, null: { mean: 0, sd: 1 }, powerAt: { mean: 0.3, sd: 1.1 }, powerSize: 50 };
    // The Poisson mixture of central tails, at 2 df and noncentrality 50 (0.3² + 2 × 0.1²).
    const [half, x] = [2.75, -Math.log(0.05)];
    let [total, weight, term, tail] = [0, Math.exp(-half), 0.05, 0];
    for (let k = 1; k < 60; k++) {
      tail += term;
      total += weight * tail;
      [weight, term] = [(weight * half) / k, (term * x) / k];
    }
    expect(fitRobust(darwin, options).power.local.probability).toBeNear(total, 1e-7);
  });

  test("the Poisson fit is the least of its objective summed term by term", () => {
    const counts = [0, 1, 1, 2, 2, 2, 3, 3, 4, 5, 19, 25];
    const objective = (mean) => {
      const masses = [Math.exp(-mean)];
      for (let k = 1; k < 60; k++) masses.push((masses[k - 1] * mean) / k);
      return 60 * average(masses.map((p) => p ** 1.25)) - 5 * average(counts.map((k) => masses[k] ** 0.25));
    };
    const fit = fitRobust(counts, { family: "poisson" });
    const [mean] = estimates(fit);
    expect(fit.objective).toBeNear(objective(mean), 1e-11);
    expect(objective(mean + 1e-4) - objective(mean - 1e-4)).toBeNear(0, 0, 1e-11);
  });
});

describe("properties", () => {
  test("the units of the data change no p-value", () => {
    const cases = fc.constantFrom(
      ["normal", "mean"],
      ["weibull", "scale"],
      ["gamma", "scale"],
      ["exponential", "scale"],
    );
    const property = fc.property(cases, fc.integer({ min: -9, max: 9 }), ([family, name], power) => {
      const pValue = (unit) =>
        fitRobust(
          lives.map((x) => x * unit),
          { family, null: { [name]: 2 * unit } },
        ).tests.densityPower.pValue;
      expect(pValue(10 ** power)).toBeNear(pValue(1), 1e-7);
    });
    fc.assert(property, { numRuns: 12 });
  });

  test("a far origin changes nothing, and a wild value is ignored however wild", () => {
    const plain = fitRobust(darwin, { null: { mean: 0 } });
    const moved = fitRobust(
      darwin.map((x) => x + 1e12),
      { null: { mean: 1e12 } },
    );
    expect(moved.tests.densityPower.pValue).toBeNear(plain.tests.densityPower.pValue, 1e-9);
    for (const family of ["normal", "weibull", "gamma"]) {
      const [far, further] = [1e6, 1e300].map((wild) => fitRobust([...lives, wild], { family }));
      expect(estimates(further)).toBeNear(estimates(far), 1e-8);
      expect(further.observationWeights.at(-1)).toBe(0);
    }
  });

  test("the fit is the lowest of several minima on a grid, and says so", () => {
    const random = new RandomStream(4);
    const values = Array.from({ length: 60 }, (_, i) => random.normal() + (i < 39 ? 0 : 12));
    const objective = (mean, sd) =>
      (2 * Math.PI * sd * sd) ** -0.25 *
      (1.5 ** -0.5 - 3 * average(values.map((x) => Math.exp(-0.25 * ((x - mean) / sd) ** 2))));
    const fit = fitRobust(values, { tuning: 0.5 });
    let least = Infinity;
    for (let mean = -2; mean < 14; mean += 0.1) {
      for (let sd = 0.5; sd < 10; sd *= 1.05) least = Math.min(least, objective(mean, sd));
    }
    expect(fit.objective).toBeNear(objective(...estimates(fit)));
    expect(fit.objective).toBeLessThanOrEqual(least);
    expect(codes(fit)).toEqual(["local-minima"]);
  });

  test("a sample large enough to be sketched solves the estimating equations of all its values", () => {
    const random = new RandomStream(2);
    const values = Array.from({ length: 20001 }, (_, i) => random.normal() + (i % 20 ? 0 : 4));
    const fit = fitRobust(values);
    const [mean, sd] = estimates(fit);
    const tilted = (f) => average(values.map((x) => (x - mean) / sd).map((z) => f(z) * Math.exp(-0.125 * z * z)));
    expect([tilted((z) => z), tilted((z) => z * z - 1)]).toBeNear([0, -0.25 / 1.25 ** 1.5], 0, 1e-9);
    expect(fit.observationWeights[0]).toBeNear(Math.exp(-0.125 * ((values[0] - mean) / sd) ** 2), 1e-6);
  });

  test("the path and the density are those of single fits", () => {
    const options = { null: { mean: 0 }, alternative: "greater" };
    const { tuningPath } = fitRobust(telephone, { ...options, tuningPath: true });
    const single = fitRobust(telephone, { ...options, tuning: 0.15, at: [100] });
    expect([tuningPath[3].tuning, tuningPath[3].pValue, tuningPath[3].estimates]).toBeNear([
      0.15,
      single.tests.signedRoot.pValue,
      estimates(single),
    ]);
    const [mean, sd] = estimates(single);
    const slope = (normalUpper((99.999 - mean) / sd) - normalUpper((100.001 - mean) / sd)) / 0.002;
    expect(single.density).toBeNear([slope], 1e-7);
  });

  test("at tuning 0 the bootstrap estimates the t-test's p-value", () => {
    const options = { tuning: 0, null: { mean: 0 }, alternative: "greater", resamples: 999 };
    const { densityPower, signedRoot } = fitRobust(darwin, options).tests;
    // R's t.test; the margins are three Monte Carlo standard errors.
    expect(densityPower.resampledPValue).toBeNear(0.0497, 0, 0.0206);
    expect(signedRoot.resampledPValue).toBeNear(0.02485, 0, 0.0148);
  });

  test("paired columns are differenced, and incomplete pairs dropped", () => {
    const data = { after: [...darwin.map((x, i) => x + i), null], before: [...darwin.keys(), 3] };
    const fit = fitRobust(data, { columns: ["after", "before"] });
    expect([fit.n, estimates(fit), codes(fit)]).toEqual([
      15,
      estimates(fitRobust(darwin)),
      ["dropped-rows", "small-sample"],
    ]);
  });
});

describe("awkward input", () => {
  test("without K there are estimates, but no errors or tests", () => {
    const values = Array.from({ length: 100 }, (_, i) => (-Math.log((i + 0.5) / 100)) ** 5);
    const fit = fitRobust(values, { family: "weibull", null: { scale: 1 } });
    expect(estimates(fit)[1]).toBeLessThan(1 / 3);
    expect([fit.coefficients[0].standardError, ...Object.values(fit.tests)]).toEqual([null, null, null, null]);
    expect(codes(fit)).toEqual(["undefined-result"]);
  });

  test("a start at which the objective is infinite does not stop the fit", () => {
    const values = Array.from({ length: 50 }, (_, i) => (-Math.log((i + 0.5) / 50)) ** 3);
    const fit = fitRobust(values, { family: "weibull", tuning: 1 });
    expect([fit.converged, estimates(fit)[1] > 0.5]).toEqual([true, true]);
  });

  test("a truth under the null has no sample size", () => {
    const fit = fitRobust(darwin, { null: { mean: 0 }, powerAt: { mean: 0 } });
    expect([fit.power.fixed.sampleSize, fit.power.local.probability]).toBeNear([null, 0.05], 1e-8);
    expect(codes(fit)).toEqual(["small-sample", "undefined-result"]);
  });

  test.each([
    [[2, 2, 2], {}, /constant/],
    [[1, 2], {}, /at least 3/],
    [[1, 2, Infinity], {}, /row 3.*infinite/],
    [[1, 0, 2], { family: "lognormal" }, /row 2.*positive/],
    [[1, 2.5, 2], { family: "poisson" }, /whole and not negative/],
    [[1, 1, 1, 1, 1, 1, 1, 2, 3], {}, /value 1 holds 77.8%/],
    [[0.3, 0.1 + 0.2, 0.3, 0.1 + 0.2, 0.3, 0.1 + 0.2, 0.3, 2, 3], {}, /value 0.3 holds 77.8%/],
    [darwin, { tuning: -1 }, /`tuning`.*not negative/],
    [darwin, { null: { mu: 0 } }, /"mu".*"mean", "sd"/],
    [darwin, { null: { sd: 0 } }, /sd is out of range/],
    [darwin, { null: { mean: 0, sd: 1 }, alternative: "less" }, /one-sided/],
    [darwin, { resamples: 9 }, /`resamples` needs/],
    [darwin, { null: { mean: 0 }, powerAt: { mean: 1 }, powerTarget: 0.5 }, /above 0.5/],
    [{ a: darwin, b: darwin }, {}, /Name one column/],
  ])("is refused (%#)", (data, options, message) => {
    expect(() => fitRobust(data, options)).toThrow(message);
  });
});

test("intervals are Student's, on the log scale for a standard deviation", () => {
  const [centre, spread] = fitRobust(darwin, { tuning: 0 }).coefficients;
  // R: qt(0.975, 14). The log of a maximum likelihood sd has variance 1/(2n).
  const t = 2.1447866879178;
  expect(centre.upper - centre.estimate).toBeNear((t * spread.estimate) / Math.sqrt(15), 1e-9);
  expect([spread.lower, spread.upper]).toBeNear(
    [-t, t].map((reach) => spread.estimate * Math.exp(reach / Math.sqrt(30))),
    1e-9,
  );
});

test("a small sample is warned of, and for longer where a scale is tested", () => {
  const random = new RandomStream(8);
  const codesAt = (n, options) =>
    codes(
      fitRobust(
        Array.from({ length: n }, () => random.normal()),
        options,
      ),
    );
  expect([codesAt(12), codesAt(25, { null: { mean: 0 } }), codesAt(60, { null: { sd: 1 } })].flat()).toEqual(
    new Array(3).fill("small-sample"),
  );
  expect([codesAt(25), codesAt(60, { null: { mean: 0 } }), codesAt(100, { null: { sd: 1 } })].flat()).toEqual([]);
});
