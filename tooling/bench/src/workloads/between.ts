import { type BetweenResult, divergenceBetween } from "@x/divergence";
import { generate, type Workload } from "../workload.js";

const answer = ({ divergence, measures, contributions }: BetweenResult): number[] =>
  [divergence, ...Object.values(measures ?? {}), contributions?.[0]].map(Number);

export default [
  {
    name: "divergence between: a million cells, all usual measures",
    data: (random, scale) => ({
      p: generate(1e6 * scale, () => 1 + random.integer(100)),
      q: generate(1e6 * scale, () => 1 + random.integer(100)),
    }),
    prepare:
      ({ p, q }) =>
      () =>
        answer(divergenceBetween([p, q])),
    file: { command: ["divergence", "between", "--columns", "p,q"], answer },
    growth: { of: "cells", time: 10, memory: 10 },
    peer: {
      name: "scipy entropy and jensenshannon, numpy",
      language: "Python",
      packages: ["scipy.stats", "scipy.spatial"],
      code: `
a, b = p / p.sum(), q / q.sum()
gap, there, back = a - b, scipy.stats.entropy(a, b), scipy.stats.entropy(b, a)
parts = 0.9 * a * ((a / b) ** (2 / 3) - 1) - 0.6 * gap
answer = [parts.sum(), there, back, (gap ** 2 / b).sum() / 2, there + back, ((a ** 0.5 - b ** 0.5) ** 2).sum() / 2,
  scipy.spatial.distance.jensenshannon(a, b) ** 2, abs(gap).sum() / 2, (gap ** 2 / (a + b)).sum(), parts[0]]`,
    },
  },
] satisfies Workload[];
