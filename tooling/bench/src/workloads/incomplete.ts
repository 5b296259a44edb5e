import type { RandomStream } from "@x/core";
import { fitIncompleteTable, type IncompleteTableResult } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

/** Six related variables of four levels, each value missing with chance 1/4. */
function records(random: RandomStream, scale: number): Data {
  const units = 200_000 * scale;
  const level = (): number => 1 + Math.floor(4 * random.uniform());
  const shared = generate(units, level);
  const column = (): Float64Array =>
    generate(units, (i) => (random.uniform() < 0.25 ? Number.NaN : random.uniform() < 0.3 ? shared[i] : level()));
  return Object.fromEntries([..."abcdef"].map((name) => [name, column()]));
}

const probabilities = (result: IncompleteTableResult): number[] => result.probabilities.flat();

export default [
  {
    name: "table incomplete: 200,000 records of six variables",
    data: records,
    prepare: (data) => () => probabilities(fitIncompleteTable(data)),
    file: { command: ["table", "incomplete", "--vars", "a,b,c,d,e,f"], answer: probabilities },
    growth: { of: "records", time: 10, memory: 10 },
    peer: {
      name: "EM in numpy, to a change of 1e-10",
      language: "Python",
      isBaseline: true,
      code: `
import itertools
table = np.bincount(np.ravel_multi_index([np.nan_to_num(v).astype(int) for v in (a, b, c, d, e, f)], (5,) * 6), minlength=5 ** 6).reshape((5,) * 6)
parts = [(tuple(np.flatnonzero(lacks)), table[tuple(slice(0, 1) if m else slice(1, 5) for m in lacks)])
         for lacks in itertools.product((0, 1), repeat=6) if not all(lacks)]
n = sum(x.sum() for _, x in parts)
p = np.full((4,) * 6, 4.0 ** -6)
change = 1
while change > 1e-10:
    step = p * sum(x / np.maximum(p.sum(axis=axes, keepdims=True), 1e-300) for axes, x in parts) / n
    change, p = np.abs(step - p).max(), step
answer = p.ravel().tolist()`,
    },
    agreement: { absolute: 1e-7 },
    target: 1,
  },
  {
    name: "table incomplete: the same with 5 imputations",
    data: records,
    prepare: (data) => () => fitIncompleteTable(data, { imputations: 5 }).imputed?.probabilities.flat() ?? [],
  },
] satisfies Workload[];
