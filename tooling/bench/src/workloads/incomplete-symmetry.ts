import { multinomialSampler, type RandomStream, toRows } from "@x/core";
import { type IncompleteSymmetryResult, incompleteSymmetryTest } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

/** Kadane (1985), as printed by Tahata, Ii and Nishiyama (2023). */
const crime = (): Data => ({ cells: Float64Array.of(392, 55, 33, 76, 38, 9, 31, 7, 115) });

/** 100,000 units at 5 levels, or ten times the levels. Most keep their answer, and the higher answers go missing more. */
function panel(random: RandomStream, scale: number): Data {
  const k = 5 * scale;
  const shares = new Float64Array((k + 1) ** 2);
  for (let i = 0; i < k; i++) {
    for (let j = 0; j < k; j++) {
      const [theta, u] = [i === j ? 2 * k : 1, 0.1 + (0.2 * i) / k];
      shares[i * (k + 1) + j] += theta * (1 - u) * 0.85;
      shares[i * (k + 1) + k] += theta * (1 - u) * 0.15;
      shares[k * (k + 1) + j] += theta * u * 0.5;
      shares[k * (k + 1) + k] += theta * u * 0.5;
    }
  }
  return { cells: multinomialSampler(100_000, shares)(random) };
}

const deviances = ({ mechanisms }: IncompleteSymmetryResult): number[] =>
  mechanisms.flatMap(({ tests }) => [tests.fit, tests.symmetricFit].map(({ statistic }) => Number(statistic)));

const sixFits: Workload["prepare"] =
  ({ cells }) =>
  () =>
    deviances(incompleteSymmetryTest(toRows(cells, Math.sqrt(cells.length))));

/** No package offers the method, so the baseline is its EM in plain R. `u` and `v` hold a chance for each cell of the table. */
const PLAIN_EM = `
deviance <- function(y, mechanism, symmetric, u, v) {
  k <- nrow(y) - 1; s <- 1:k; n <- sum(y)
  theta <- (y[s, s] + 0.5) / sum(y[s, s] + 0.5)
  u <- matrix(u, k, k); v0 <- v1 <- matrix(v, k, k, byrow = TRUE)
  last <- Inf
  for (step in 1:20000) {
    p00 <- theta * (1 - u) * (1 - v0); p01 <- theta * (1 - u) * v0; p10 <- theta * u * (1 - v1); p11 <- theta * u * v1
    m <- rbind(cbind(p00, rowSums(p01)), c(colSums(p10), sum(p11)))
    g2 <- 2 * sum((y * log(y / (n * m)))[y > 0])
    if (step > 2 && last - g2 < 1e-10) break
    last <- g2
    r <- ifelse(y > 0, y / m, 0)
    e00 <- y[s, s]; e01 <- p01 * r[s, k + 1]; e10 <- p10 * rep(r[k + 1, s], each = k); e11 <- p11 * r[k + 1, k + 1]
    all <- e00 + e01 + e10 + e11
    theta <- if (symmetric) (all + t(all)) / (2 * n) else all / n
    u[] <- if (mechanism == "a") sum(e10 + e11) / n else rowSums(e10 + e11) / pmax(rowSums(all), 1e-300)
    if (mechanism == "c") {
      v0[] <- sum(e01) / sum(e00 + e01); v1[] <- sum(e11) / max(sum(e10 + e11), 1e-300)
    } else v0[] <- v1[] <- rep(colSums(e01 + e11) / pmax(colSums(all), 1e-300), each = k)
  }
  g2
}
sixFits <- function(y, starts) unlist(lapply(c("a", "b", "c"), function(mechanism) sapply(c(FALSE, TRUE), function(symmetric)
  min(replicate(starts, deviance(y, mechanism, symmetric, runif(nrow(y) - 1), runif(nrow(y) - 1)))))))`;

export default [
  {
    name: "table incomplete-symmetry: six fits of the crime table",
    data: crime,
    prepare: sixFits,
    file: {
      columns: ({ cells }) => ({
        first: generate(9, (cell) => (cell < 6 ? Math.floor(cell / 3) : Number.NaN)),
        second: generate(9, (cell) => (cell % 3 < 2 ? cell % 3 : Number.NaN)),
        cells,
      }),
      command: ["table", "incomplete-symmetry", "--vars", "first,second", "--count", "cells"],
      answer: deviances,
    },
    peer: {
      name: "EM in plain R, 12 starts",
      language: "R",
      isBaseline: true,
      setup: PLAIN_EM,
      code: "set.seed(1); answer <- sixFits(matrix(cells, 3, byrow = TRUE), 12)",
    },
    agreement: { absolute: 1e-5 },
    target: 0.02,
  },
  {
    name: "table incomplete-symmetry: six fits at 5 levels",
    data: panel,
    prepare: sixFits,
    // There is a start for each level, and an EM step visits every cell.
    growth: { of: "levels", time: 1000, memory: 100 },
  },
  {
    name: "table incomplete-symmetry: 2,000 resamples of the crime table",
    data: crime,
    prepare:
      ({ cells }) =>
      () => [incompleteSymmetryTest(toRows(cells, 3), { resamples: 2000 }).tests.symmetry.resampledPValue ?? 0],
  },
] satisfies Workload[];
