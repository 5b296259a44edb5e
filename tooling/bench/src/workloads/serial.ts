import type { RandomStream } from "@x/core";
import { type SerialResult, serialTest } from "@x/divergence";
import { type Data, generate, type Workload } from "../workload.js";

const noise =
  (n: number) =>
  (random: RandomStream, scale: number): Data => ({ x: generate(n * scale, () => random.normal()) });

const answer = ({ tests }: SerialResult): number[] => [Number(tests.serial.statistic)];

const IN_NUMPY = `
def symbols(d):
    places = np.ceil(np.arange(1, d) * len(x) / d).astype(int) - 1
    s = np.searchsorted(np.partition(x, places)[places], x)
    shares = np.bincount(s) / len(x)
    return s, (len(x) - 2) * np.einsum("i,j,k", shares, shares, shares).ravel()
def statistic(s, d, fitted):
    counts = np.bincount((s[:-2] * d + s[1:-1]) * d + s[2:], minlength=d ** 3)
    return 1.8 * (counts * ((counts / fitted) ** (2 / 3) - 1)).sum()`;

const BASELINE = { name: "the method in numpy", language: "Python", isBaseline: true, setup: IN_NUMPY } as const;

export default [
  {
    name: "divergence serial: a million values",
    data: noise(1_000_000),
    prepare:
      ({ x }) =>
      () =>
        answer(serialTest(x)),
    file: { command: ["divergence", "serial"], answer },
    growth: { of: "values", time: 10, memory: 10 },
    peer: { ...BASELINE, code: "s, fitted = symbols(6); answer = [statistic(s, 6, fitted)]" },
    target: 0.5,
  },
  {
    name: "divergence serial: 1,000 shuffles of 1,000 values",
    data: noise(1000),
    prepare:
      ({ x }) =>
      () => [serialTest(x, { resamples: 1000 }).tests.serial.resampledPValue ?? 0],
    peer: {
      ...BASELINE,
      code: `
s, fitted = symbols(5); observed, random = statistic(s, 5, fitted), np.random.default_rng(1)
answer = [(1 + sum(statistic(random.permutation(s), 5, fitted) >= observed for _ in range(1000))) / 1001]`,
    },
    // Four standard errors of the difference between two Monte Carlo p-values.
    agreement: { absolute: 0.09 },
  },
  {
    name: "divergence serial: BDS and the other rivals, 20,000 values",
    data: noise(20_000),
    prepare:
      ({ x }) =>
      () => [Number(serialTest(x, { compare: true, resamples: 0 }).tests.bds?.statistic)],
    peer: {
      name: "R tseries::bds.test",
      language: "R",
      packages: ["tseries"],
      code: "answer <- bds.test(x, m = 3, eps = 2 * sd(x))$statistic[2]",
    },
    agreement: { absolute: 1e-6 },
  },
] satisfies Workload[];
