import { type OrderResult, orderPower, orderTest } from "@x/divergence";
import { generate, type Workload } from "../workload.js";

const twoRows =
  (width: number): Workload["data"] =>
  (_, scale) => ({
    first: generate(width * scale, (j) => 20 + ((7 * j) % 11)),
    second: generate(width * scale, (j) => 10 + j + ((5 * j) % 13)),
  });

/** One patient a row, with the counts of two groups. */
const records: NonNullable<Workload["file"]>["columns"] = ({ first, second }) => {
  const grades = [first, second].map((row) => Array.from(row).flatMap((count, j) => new Array(count).fill(j + 1)));
  return { group: grades.flatMap((list, i) => list.map(() => i + 1)), grade: grades.flat() };
};

const weights: Workload["prepare"] =
  ({ first, second }) =>
  () =>
    orderTest([first, second]).tests.likelihoodRatio.weights;

const ORTHANTS = {
  name: "R mvtnorm, by orthants",
  language: "R",
  packages: ["mvtnorm"],
  setup: `D <- diff(diag(11)); V <- D %*% (t(D) / (first + second)); P <- solve(V); set.seed(1)
orthant <- function(A) if (nrow(A) < 2) 0.5^nrow(A) else pmvnorm(lower = rep(0, nrow(A)), corr = cov2cor(chol2inv(chol(A))))`,
  code: `answer <- numeric(11)
for (s in 0:1023) {
  a <- bitwAnd(s, 2^(0:9)) > 0
  answer[sum(a) + 1] <- answer[sum(a) + 1] + orthant(P[a, a, drop = FALSE]) * orthant(V[!a, !a, drop = FALSE])
}`,
} as const;

export default [
  {
    name: "divergence order: chi-bar weights of 11 categories",
    data: twoRows(11),
    prepare: weights,
    peer: ORTHANTS,
    file: {
      columns: records,
      command: ["divergence", "order", "--vars", "group,grade"],
      answer: ({ tests }: OrderResult) => tests.likelihoodRatio.weights,
      peerCode: `first <- tabulate(grade[group == 1]); second <- tabulate(grade[group == 2])\n${ORTHANTS.setup}\n${ORTHANTS.code}`,
    },
    agreement: { absolute: 2e-4 },
  },
  {
    // Past 100 categories the weights are simulated, which is another algorithm.
    name: "divergence order: chi-bar weights of 10 categories",
    data: twoRows(10),
    prepare: weights,
    growth: { of: "categories", time: 1000, memory: 100 },
  },
  { name: "divergence order: chi-bar weights of 30 categories", data: twoRows(30), prepare: weights, target: 0.4 },
  {
    name: "divergence order: exact Wilcoxon and 100,000 draws of 2 x 6, 300 a group",
    data: () => ({ first: Float64Array.of(60, 55, 50, 48, 45, 42), second: Float64Array.of(41, 46, 50, 53, 52, 58) }),
    prepare:
      ({ first, second }) =>
      () => [orderTest([first, second], { exact: true }).tests.wilcoxon.exactPValue ?? 0],
    peer: {
      name: "R coin, exact Wilcoxon",
      language: "R",
      packages: ["coin"],
      setup: "y <- rep(rep(1:6, 2), c(first, second)); g <- gl(2, 300)",
      code: 'answer <- as.numeric(pvalue(wilcox_test(y ~ g, alternative = "less", distribution = "exact")))',
    },
  },
  {
    name: "divergence order: exact size and power over 3 million tables",
    data: twoRows(4),
    prepare:
      ({ first, second }) =>
      () => [orderPower([first, second], { powerSize: [20, 20] }).power.powerDivergence.probability],
  },
] satisfies Workload[];
