import { type QuasiIndependenceResult, quasiIndependenceTest } from "@x/tables";
import { drifting, sideOf } from "../square-table.js";
import type { Workload } from "../workload.js";

const answer = ({ tests, residuals }: QuasiIndependenceResult): number[] => [
  ...Object.values(tests).map(({ statistic }) => Number(statistic)),
  Number(residuals.adjusted[0][1]),
];

export default [
  {
    name: "table quasi-independence: 100 x 100 without its diagonal",
    data: drifting,
    prepare: ({ cells }) => {
      const side = sideOf(cells);
      const levels = Array.from({ length: side }, (_, k) => String(k + 1));
      const table = {
        variables: ["row", "column"].map((name) => ({ name, levels })),
        counts: Array.from(cells),
      };
      return () => answer(quasiIndependenceTest(table, { excludeDiagonal: true }));
    },
    file: {
      columns: ({ cells }) => ({
        origin: cells.map((_, cell) => Math.floor(cell / sideOf(cells))),
        destination: cells.map((_, cell) => cell % sideOf(cells)),
        cells,
      }),
      command: [
        "table",
        "quasi-independence",
        "--vars",
        "origin,destination",
        "--count",
        "cells",
        "--exclude-diagonal",
      ],
      answer,
    },
    // The leverages cost the cube of the side.
    growth: { of: "cells", time: 32, memory: 10 },
    peer: {
      name: "R loglin, with the third test and the residuals by matrix algebra",
      language: "R",
      setup: "open <- 1 - diag(100); counts <- matrix(cells, 100, byrow = TRUE) * open",
      code: `fit <- loglin(counts, list(1, 2), start = open, fit = TRUE, eps = 1e-7, print = FALSE)
m <- fit$fit; r <- rowSums(m); p <- m / r
inverse <- chol2inv(chol(diag(colSums(m)) - crossprod(m / sqrt(r)) + 1)); pull <- p %*% inverse
pearson <- (counts - m) / sqrt(m)
adjusted <- pearson / sqrt(1 - m * (1 / r + rowSums(pull * p) - 2 * pull + rep(diag(inverse), each = 100)))
answer <- c(sum(pearson^2, na.rm = TRUE), fit$lrt, 1.8 * sum(counts * ((counts / m)^(2 / 3) - 1), na.rm = TRUE), adjusted[1, 2])`,
    },
    target: 0.002,
  },
] satisfies Workload[];
