import { RandomStream } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fitMixture } from "../../index.js";
import { halfAngle } from "./blocks.js";
import { expect as expectation } from "./expectation.js";
import { toParameters } from "./maximisation.js";
import { toPoints } from "./points.js";

const whole = (min, max) => fc.integer({ min, max });

test("the E-step by SIMD equals the plain one", () => {
  const rows = fc.oneof(whole(1, 300), whole(4090, 4100));
  fc.assert(
    fc.property(rows, whole(1, 5), whole(1, 4), fc.boolean(), fc.boolean(), (n, d, count, isDiagonal, hasNoise) => {
      const random = new RandomStream(n);
      const noise = (length) => new Float64Array(length).map(() => random.normal());
      const points = toPoints(
        Array.from({ length: d }, () => noise(n)),
        noise(n).map(Math.exp),
      );
      const covariances = new Float64Array(count * d * d).map((_, i) =>
        (i % (d * d)) % (d + 1) === 0 ? 1 + random.uniform() : isDiagonal ? 0 : 0.4,
      );
      const weights = noise(count + Number(hasNoise)).map(Math.exp);
      const parameters = toParameters(weights, noise(count * d), { covariances });
      const logSides = hasNoise ? noise(d) : undefined;
      const step = () => {
        const problem = { points, logSides, model: isDiagonal ? "VVI" : "VVV", componentCount: count };
        const { logLikelihood, doubt, statistics } = expectation(problem, parameters);
        return [logLikelihood, doubt, ...statistics.sizes, ...statistics.means, ...statistics.scatters];
      };
      expect(step()).toBeNear(withoutSimd(step), 1e-11, 1e-10);
    }),
  );
});

test("half an angle agrees with trigonometry", () => {
  fc.assert(
    fc.property(whole(-9, 9), whole(-9, 9), fc.constantFrom(1e-200, 1, 1e200), (x, y, scale) => {
      const { cos, sin } = halfAngle(x * scale, y * scale);
      expect([cos, sin]).toBeNear([Math.cos(Math.atan2(y, x) / 2), Math.sin(Math.atan2(y, x) / 2)], 0, 1e-15);
    }),
  );
});

test("under the prior, a shared diagonal covariance is the closed-form mode for groups far apart", () => {
  const random = new RandomStream(3);
  const groups = [0, 30].map((centre) => Array.from({ length: 40 }, () => [centre + random.normal(), random.normal()]));
  const moments = (rows, j) => {
    const mean = rows.reduce((total, row) => total + row[j], 0) / rows.length;
    return { mean, squares: rows.reduce((total, row) => total + (row[j] - mean) ** 2, 0) };
  };
  const all = [0, 1].map((j) => moments(groups.flat(), j));
  const scale = (all[0].squares + all[1].squares) / 79 / 2 / 2;
  // The divisor is ν + n + G + 2, with ν = 4: the prior of each mean adds 1.
  const expected = all.map(({ mean }, j) => {
    const own = groups.map((rows) => moments(rows, j));
    return own.reduce((total, one) => total + one.squares + (0.4 / 40.01) * (one.mean - mean) ** 2, scale) / 88;
  });
  const fit = fitMixture(groups.flat(), { components: 2, covarianceModel: "EEI", prior: "conjugate", grid: 0 });
  expect(fit.components[0].covariance.map((row, j) => row[j])).toBeNear(expected, 1e-8);
});

test("candidates with needless components are not left on a plateau", () => {
  const random = new RandomStream(1);
  const values = Array.from({ length: 5000 }, () => random.normal());
  const options = { covarianceModel: "E", interval: "none", grid: 0 } as const;
  const { candidates } = fitMixture(values, { ...options, components: [1, 2, 3, 4, 5, 6] });
  const alone = fitMixture(values, { ...options, components: 6 });
  expect(candidates[5].logLikelihood).toBeGreaterThan(alone.logLikelihood - 0.005);
});
