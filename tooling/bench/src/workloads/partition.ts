import { multinomialSampler, type RandomStream, toRows } from "@x/core";
import { type PartitionResult, partitionTable } from "@x/tables";
import { generate, type Workload } from "../workload.js";

const TREATMENTS = [..."abcdefgh"];

const evenTable = (random: RandomStream, size: number, total: number): Float64Array =>
  multinomialSampler(total, new Float64Array(size * size).fill(1))(random);

export default [
  {
    name: "table partition: polynomials on 30 x 30",
    data: (random) => ({ cells: evenTable(random, 30, 9000) }),
    prepare:
      ({ cells }) =>
      () =>
        [[], ["row"], ["column"]].map((nominal) =>
          Number(partitionTable(toRows(cells, 30), { method: "polynomial", nominal }).tests.linear?.statistic),
        ),
    peer: {
      name: "R vcdExtra::CMHtest",
      language: "R",
      packages: ["vcdExtra"],
      setup: "cells <- as.table(matrix(cells, 30, byrow = TRUE))",
      code: 'answer <- unlist(CMHtest(cells)$table[c("cor", "rmeans", "cmeans"), "Chisq"])',
    },
  },
  {
    name: "table partition: 20,000 tied blocks of 8",
    data: (random) => Object.fromEntries(TREATMENTS.map((name) => [name, generate(20_000, () => random.integer(5))])),
    prepare: (data) => () => [partitionTable(data, { method: "blocks", columns: TREATMENTS }).parts[0].statistic ?? 0],
    peer: {
      name: "R friedman.test",
      language: "R",
      code: `answer <- friedman.test(cbind(${TREATMENTS.join(", ")}))$statistic`,
    },
  },
  {
    name: "table partition: ranks of 200,000 values in 5 groups",
    data: (random, scale) => ({
      g: generate(200_000 * scale, () => random.integer(5)),
      y: generate(200_000 * scale, () => random.normal()),
    }),
    prepare: (data) => () => [
      Number(
        partitionTable(data, { method: "polynomial", nominal: ["g"], scores: { y: "midrank" } }).tests.linear
          ?.statistic,
      ),
    ],
    file: {
      command: [
        "table",
        "partition",
        "--vars",
        "g,y",
        "--method",
        "polynomial",
        "--nominal",
        "g",
        "--scores",
        "y=midrank",
      ],
      answer: ({ tests }: PartitionResult) => [Number(tests.linear?.statistic)],
    },
    growth: { of: "values", time: 12, memory: 10 },
    peer: { name: "R kruskal.test", language: "R", code: "answer <- kruskal.test(y, g)$statistic" },
  },
  {
    name: "table partition: 100,000 draws of 10 x 10, with all 81 subtables",
    data: (random) => ({ cells: evenTable(random, 10, 2000) }),
    prepare:
      ({ cells }) =>
      () => [partitionTable(toRows(cells, 10), { resamples: 100_000 }).tests.pearson?.resampledPValue ?? 0],
    peer: {
      name: "R chisq.test, one statistic",
      language: "R",
      code: "answer <- chisq.test(matrix(cells, 10), simulate.p.value = TRUE, B = 100000)$p.value",
    },
    // Four standard errors of the difference between two Monte Carlo p-values.
    agreement: { absolute: 0.009 },
  },
  {
    name: "table partition: 20,000 draws of 10 x 10, with the 81 subtables on both sides",
    data: (random) => ({ cells: evenTable(random, 10, 2000) }),
    prepare:
      ({ cells }) =>
      () =>
        partitionTable(toRows(cells, 10), { resamples: 20_000 }).parts.map((part) => part.resampledPValue ?? 0),
    peer: {
      name: "R r2dtable, with the subtables vectorised",
      language: "R",
      isBaseline: true,
      code: `m <- matrix(cells, 10, byrow = TRUE)
N <- t(cbind(c(m), matrix(unlist(r2dtable(20000, rowSums(m), colSums(m))), 100)))
known <- c(0, 1:2000 * log(1:2000)); f <- function(x) known[x + 1]
answer <- c(); above <- lapply(1:10, function(j) 0)
for (i in 2:10) { a <- 0; c0 <- 0
  for (j in 1:10) { above[[j]] <- b <- above[[j]] + N[, 10 * j - 11 + i]; d <- N[, 10 * j - 10 + i]
    if (j > 1) { g <- f(a) + f(b) + f(c0) + f(d) + f(a + b + c0 + d) - f(a + b) - f(c0 + d) - f(a + c0) - f(b + d)
      answer <- c(answer, mean(g >= g[1] - 1e-9)) }
    a <- a + b; c0 <- c0 + d } }`,
    },
    // Five standard errors, as there are 81 differences.
    agreement: { absolute: 0.025 },
  },
] satisfies Workload[];
