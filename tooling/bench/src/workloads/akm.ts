import { type AkmResult, fitAkm } from "@x/mixtures";
import { generate, type Peer, type Workload } from "../workload.js";

/** The method has no other public implementation. */
const NEAREST: Peer = {
  name: "mclust densityMclust, the nearest other method",
  language: "R",
  isBaseline: true,
  packages: ["mclust"],
  code: "fit <- densityMclust(x, plot = FALSE, verbose = FALSE); answer <- predict(fit, c(0.5, 1, 2))",
};

const AT = [0.5, 1, 2];

function lognormal(n: number): Workload {
  return {
    name: `density akm: ${n.toLocaleString("en")} lognormal values`,
    data: (random, scale) => ({ x: generate(n * scale, () => Math.exp(random.normal())) }),
    prepare:
      ({ x }) =>
      () =>
        fitAkm(x, { at: AT }).density?.map(Number) ?? [],
    // Two estimates of one density differ by their sampling errors.
    agreement: { relative: 0.25 },
  };
}

export default [
  { ...lognormal(1000), peer: NEAREST, target: 0.2 },
  {
    ...lognormal(20_000),
    peer: NEAREST,
    file: {
      command: ["density", "akm", "--at", AT.join()],
      answer: ({ density = [] }: AkmResult) => density.map(Number),
    },
    growth: { of: "values", time: 12, memory: 10 },
  },
  { ...lognormal(1_000_000), target: 2 },
] satisfies Workload[];
