import type { RandomStream } from "@x/core";
import { fitLsmde, fitProjection, type LsmdeOptions, type ProjectionOptions } from "@x/mixtures";
import { type Data, generate, type Peer, type Workload } from "../workload.js";

/** ½N(±1.5, 1) in the column x1, beside independent standard normals. */
const twoGroups =
  (n: number, dimension: number) =>
  (random: RandomStream, scale: number): Data =>
    Object.fromEntries(
      Array.from({ length: dimension }, (_, j) => [
        `x${j + 1}`,
        generate(n * scale, () => random.normal() + (j > 0 ? 0 : random.uniform() < 0.5 ? -1.5 : 1.5)),
      ]),
    );

function objectiveOf({ objective, converged }: { objective: number; converged: boolean }): number[] {
  if (!converged) throw new Error("the fit did not converge");
  return [objective];
}

function lsmde(name: string, n: number, dimension: number, options: LsmdeOptions, target?: number): Workload {
  return {
    name: `density lsmde: ${name}`,
    data: twoGroups(n, dimension),
    prepare: (data) => () => objectiveOf(fitLsmde(data, { columns: Object.keys(data), ...options })),
    target,
  };
}

function projection(name: string, n: number, dimension: number, options: ProjectionOptions, target?: number): Workload {
  return {
    name: `density projection: ${name}`,
    data: twoGroups(n, dimension),
    prepare: (data) => () => objectiveOf(fitProjection(data, { columns: Object.keys(data), ...options })),
    target,
  };
}

/** Sorting is the only part that grows faster than the rows. */
const GROWTH = { of: "rows", time: 12, memory: 10 };

const QUADPROG: Peer = {
  name: "R quadprog, dense",
  language: "R",
  packages: ["quadprog"],
  code: `n <- length(x1); gaps <- outer(x1, x1, "-")
G <- dnorm(gaps, sd = 0.9 * sqrt(2)); p <- colMeans(dnorm(gaps, sd = 0.9))
a <- quadprog::solve.QP(G + 1e-8 * diag(n), p, cbind(1, diag(n)), c(1, numeric(n)), meq = 1)$solution
answer <- sum(a * (G %*% a)) - 2 * sum(a * p)`,
};

/** quadprog needs the ridge of 1e-8, which moves its objective. */
function besideQuadprog(n: number): Workload {
  const name = `${n.toLocaleString("en")} values, h = 0.9`;
  return { ...lsmde(name, n, 1, { bandwidth: 0.9 }), peer: QUADPROG, agreement: { relative: 1e-7 } };
}

export default [
  { ...besideQuadprog(500), file: { command: ["density", "lsmde", "--bandwidth", "0.9"], answer: objectiveOf } },
  besideQuadprog(1000),
  // From here on quadprog takes minutes, or more memory than there is.
  lsmde("2,000 values, h = 0.9", 2000, 1, { bandwidth: 0.9 }, 0.015),
  { ...lsmde("100,000 values, h = 0.9", 1e5, 1, { bandwidth: 0.9 }, 0.21), growth: GROWTH },
  lsmde("100,000 values, h = 0.05", 1e5, 1, { bandwidth: 0.05 }, 2.1),
  lsmde("100,000 values, cross-validated", 1e5, 1, {}, 14),
  lsmde("1,000,000 values, h = 0.9", 1e6, 1, { bandwidth: 0.9 }, 1.65),
  lsmde("100,000 x 2, h = 0.9", 1e5, 2, { bandwidth: 0.9 }, 0.5),
  lsmde("100,000 x 3, h = 0.9", 1e5, 3, { bandwidth: 0.9 }, 6.6),
  lsmde("10,000 x 5, h = 0.9", 1e4, 5, { bandwidth: 0.9 }, 2.7),
  {
    ...projection("100,000 x 2, h = 0.9", 1e5, 2, { bandwidth: 0.9 }, 2.4),
    peer: {
      name: "R quadprog, 30 x 30 fixed centres",
      language: "R",
      packages: ["quadprog"],
      code: `h <- 0.9; v <- 2 * h * length(x1)^-0.25
axis <- function(x) {
  bin <- factor(floor((x - min(x)) / v + 0.5 + 1e-9)); centres <- seq(min(x), max(x), length.out = 30)
  gaps <- outer(min(x) + v * as.numeric(levels(bin)), centres, "-")
  list(bin = bin, F = (pnorm(gaps + v / 2, sd = h) - pnorm(gaps - v / 2, sd = h)) / v,
    G = dnorm(outer(centres, centres, "-"), sd = h * sqrt(2)))
}
one <- axis(x1); two <- axis(x2)
b <- c(t(one$F) %*% prop.table(table(one$bin, two$bin)) %*% two$F); G <- kronecker(two$G, one$G)
a <- quadprog::solve.QP(G + 1e-8 * diag(900), b, cbind(1, diag(900)), c(1, numeric(900)), meq = 1)$solution
answer <- sum(a * (G %*% a)) - 2 * sum(a * b)`,
    },
    // Free centres must do at least as well as a grid, and a little better.
    agreement: ([ours], [theirs]) => ours <= theirs && ours > theirs * (1 + 1e-4),
    file: { command: ["density", "projection", "--columns", "x1,x2", "--bandwidth", "0.9"], answer: objectiveOf },
    growth: GROWTH,
  },
  {
    name: "density projection: 100,000 x 2, h = 0.9, density at three points",
    data: twoGroups(1e5, 2),
    prepare: (data) => () =>
      fitProjection(data, {
        columns: ["x1", "x2"],
        bandwidth: 0.9,
        at: [
          [-1.5, 0],
          [0, 0],
          [1.5, 0],
        ],
      }).density?.map(Number) ?? [],
    peer: {
      name: "ks Hpi and kde, another method, which also chooses its bandwidth",
      language: "R",
      isBaseline: true,
      packages: ["ks"],
      code: "rows <- cbind(x1, x2); answer <- predict(kde(rows, Hpi(rows)), x = cbind(c(-1.5, 0, 1.5), 0))",
    },
    // Two estimates of one density differ by their sampling errors and biases.
    agreement: { relative: 0.1 },
  },
  projection("100,000 values, h = 0.9", 1e5, 1, { bandwidth: 0.9 }, 0.45),
  projection("500 x 5, h = 0.7", 500, 5, { bandwidth: 0.7 }, 6),
] satisfies Workload[];
