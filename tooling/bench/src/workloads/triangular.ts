import { drawPoisson } from "@x/core";
import { type TriangularResult, triangularTest } from "@x/tables";
import { generate, type Workload } from "../workload.js";

const sideOf = (cells: Float64Array): number => Math.sqrt(cells.length);

const triangle = (cells: Float64Array): (number | "-")[] =>
  Array.from(cells, (count, cell) => (Math.floor(cell / sideOf(cells)) <= cell % sideOf(cells) ? count : "-"));

function meanDf(cells: Float64Array, alternative?: "less"): number[] {
  const [side, counts] = [sideOf(cells), triangle(cells)];
  const rows = Array.from({ length: side }, (_, i) => counts.slice(i * side, (i + 1) * side));
  return answer(triangularTest(rows, { alternative }));
}

const answer = ({ tests }: TriangularResult): number[] => [
  tests.orderedScore.weights.reduce((mean, weight, df) => mean + weight * df, 0),
];

const poisson =
  (side: number, largerSide: number = side): Workload["data"] =>
  (random, scale) => ({ cells: generate((scale > 1 ? largerSide : side) ** 2, () => drawPoisson(random, 20)) });

const peer = {
  name: "R quadprog on the factorised dual, the ordered score's weights alone",
  language: "R",
  packages: ["quadprog"],
  setup: `open <- upper.tri(diag(12), TRUE) * 1
m <- loglin(matrix(cells, 12, byrow = TRUE) * open, list(1, 2), start = open, fit = TRUE, eps = 1e-4, iter = 1e4, print = FALSE)$fit
at <- which(upper.tri(diag(11)), TRUE)
C <- t(apply(at, 1, function(s) { e <- 0 * m; e[s[1] + 0:1, s[2] + 0:1] <- c(1, -1, -1, 1); e[open == 1] }))
U <- chol(C %*% (t(C) / m[open == 1])); root <- backsolve(U, diag(55))`,
  code: `z <- crossprod(U, matrix(rnorm(55 * 50000), 55)); ones <- matrix(1, 1, 55); places <- rbind(1L, 1:55)
answer <- mean(apply(z, 2, function(z) sum(solve.QP.compact(root, z, ones, places, factorized = TRUE)$solution < 1e-9)))`,
} as const;

export default [
  {
    // Against the other direction there is no published statistic, and so no second set of weights.
    name: "table triangular: all tests, with weights from 50,000 draws, 12 x 12",
    data: poisson(12),
    prepare:
      ({ cells }) =>
      () =>
        meanDf(cells, "less"),
    file: {
      columns: ({ cells }) => ({
        admitted: cells.map((_, cell) => Math.floor(cell / 12)),
        discharged: cells.map((_, cell) => cell % 12),
        n: triangle(cells),
      }),
      command: ["table", "triangular", "--vars", "admitted,discharged", "--count", "n", "--alternative", "less"],
      answer,
      peerCode: `cells <- as.numeric(sub("-", "0", n))\n${peer.setup}\n${peer.code}`,
    },
    peer,
    // Four standard errors of the difference in the mean df.
    agreement: { absolute: 0.07 },
    target: 2,
  },
  {
    name: "table triangular: the same with Tsai and Sen's statistic, two sets of weights",
    data: poisson(12),
    prepare:
      ({ cells }) =>
      () =>
        meanDf(cells),
    target: 4,
  },
  {
    // From 15 contrasts to 153. At ten times those of 12 x 12 there would be fewer draws, and so another job.
    name: "table triangular: all tests, with weights from 50,000 draws, 7 x 7",
    data: poisson(7, 19),
    prepare:
      ({ cells }) =>
      () =>
        meanDf(cells, "less"),
    // A draw factorises a band, which costs the square of the contrasts.
    growth: { of: "contrasts", time: 104, memory: 104 },
  },
] satisfies Workload[];
