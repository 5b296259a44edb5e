import { multinomialSampler, toRows } from "@x/core";
import { type IndependenceResult, independenceTest } from "@x/tables";
import { generate, type Workload } from "../workload.js";

export default [
  {
    name: "table independence: 100,000 draws of 20 x 20",
    data: (random, scale) => ({ cells: multinomialSampler(20_000 * scale, new Float64Array(400).fill(1))(random) }),
    prepare:
      ({ cells }) =>
      () => [independenceTest(toRows(cells, 20), { resamples: 100_000 }).tests.pearson.resampledPValue ?? 0],
    file: {
      columns: ({ cells }) => ({ a: cells.map((_, k) => Math.floor(k / 20)), b: cells.map((_, k) => k % 20), cells }),
      command: ["table", "independence", "--vars", "a,b", "--count", "cells", "--resamples", "100000"],
      answer: ({ tests }: IndependenceResult) => [tests.pearson.resampledPValue ?? 0],
    },
    // The walk from the mode grows as the root of a count, until the ratio of uniforms takes over.
    growth: { of: "units", time: Math.sqrt(10), memory: 1 },
    peer: {
      name: "R chisq.test",
      language: "R",
      code: "answer <- chisq.test(matrix(cells, 20), simulate.p.value = TRUE, B = 100000)$p.value",
    },
    // Four standard errors of the difference between two Monte Carlo p-values.
    agreement: { absolute: 0.009 },
  },
  {
    name: "table independence: four exact tests of 3 x 4, n = 220",
    data: () => ({ cells: Float64Array.of(30, 21, 12, 18, 15, 28, 20, 12, 10, 14, 19, 21) }),
    prepare:
      ({ cells }) =>
      () => [independenceTest(toRows(cells, 4), { exact: true }).tests.fisher?.pValue ?? 0],
    peer: {
      name: "R fisher.test, one test",
      language: "R",
      code: "answer <- fisher.test(matrix(cells, 4), workspace = 2e7)$p.value",
    },
  },
  {
    name: "table independence: a million records in 5 x 4",
    data: (random, scale) => ({
      a: generate(1e6 * scale, () => 1 + random.integer(5)),
      b: generate(1e6 * scale, () => 1 + random.integer(4)),
    }),
    prepare: (data) => () => [Number(independenceTest(data).tests.pearson.statistic)],
    file: {
      command: ["table", "independence", "--vars", "a,b"],
      answer: ({ tests }: IndependenceResult) => [Number(tests.pearson.statistic)],
    },
    growth: { of: "records", time: 10, memory: 10 },
    peer: {
      name: "R data.table and chisq.test",
      language: "R",
      packages: ["data.table"],
      code: "answer <- chisq.test(xtabs(N ~ a + b, setDT(list(a = a, b = b))[, .N, by = .(a, b)]))$statistic",
    },
  },
] satisfies Workload[];
