import { drawExponential } from "@x/core";
import { fitRobust, type RobustOptions, type RobustResult } from "@x/divergence";
import { generate, type Workload } from "../workload.js";

const answer = ({ coefficients }: RobustResult): number[] => coefficients.map(({ estimate }) => Number(estimate));

const estimates =
  (options: RobustOptions): Workload["prepare"] =>
  ({ x }) =>
  () =>
    answer(fitRobust(x, options));

/** The peers estimate other things once there are outliers, so the rule is that ours are the nearer to the truth. */
const nearerTo =
  (truth: readonly number[]): Workload["agreement"] =>
  (ours, theirs) =>
    truth.every((value, j) => Math.abs(ours[j] - value) < Math.min(0.05, Math.abs(theirs[j] - value)));

export default [
  {
    name: "divergence robust: normal fit and test, 1,000,000 values",
    data: (random, scale) => ({ x: generate(1e6 * scale, (i) => random.normal() + (i % 20 ? 0 : 10)) }),
    prepare: estimates({ null: { mean: 0 } }),
    file: { command: ["divergence", "robust", "--null", "mean=0"], answer },
    growth: { of: "values", time: 10, memory: 10 },
    peer: {
      name: "R MASS::hubers, no test or weights",
      language: "R",
      packages: ["MASS"],
      code: "answer <- unlist(hubers(x))",
    },
    agreement: nearerTo([0, 1]),
  },
  {
    name: "divergence robust: Weibull fit and test, 100,000 values",
    data: (random) => ({
      x: generate(1e5, (i) => (i % 20 ? drawExponential(random) ** (1 / 1.5) : 20 + random.normal())),
    }),
    prepare: estimates({ family: "weibull", null: { scale: 1 } }),
    peer: {
      name: "R MASS::fitdistr, not robust",
      language: "R",
      packages: ["MASS"],
      code: 'answer <- rev(suppressWarnings(fitdistr(x, "weibull"))$estimate)',
    },
    agreement: nearerTo([1, 1.5]),
  },
] satisfies Workload[];
