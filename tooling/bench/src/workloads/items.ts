import type { RandomStream } from "@x/core";
import { fitItemModel, type ItemModelResult } from "@x/tables";
import { type Data, generate, type Peer, type Workload } from "../workload.js";

/** Answers under the one-factor model, a column for each item. */
function simulate(
  random: RandomStream,
  respondents: number,
  intercepts: Float64Array,
  slopes: ArrayLike<number>,
): Data {
  const traits = generate(respondents, () => random.normal());
  const answersTo = (i: number): Float64Array =>
    traits.map((trait) =>
      Number(random.uniform() < 1 / (1 + Math.exp(-intercepts[i] - slopes[i % slopes.length] * trait))),
    );
  return Object.fromEntries(Array.from(intercepts, (_, i) => [`item${i + 1}`, answersTo(i)]));
}

/** The slopes in the simulations of Dassanayake and Reiser. */
const SLOPES = [0.1, 0.1, 0.1, 2.4, 2.4, 2.4, 0.2, 0.2];

const varied = (random: RandomStream, respondents: number, items: number): Data =>
  simulate(
    random,
    respondents,
    generate(items, () => 3 * random.uniform() - 1.5),
    generate(items, () => 0.5 + 1.7 * random.uniform()),
  );

const likelihoodAndM2 = ({ logLikelihood, tests }: ItemModelResult): number[] => [
  logLikelihood,
  Number(tests?.m2?.statistic),
];

const allTests: Workload["prepare"] = (data) => () => likelihoodAndM2(fitItemModel(data));

/** OpenMx's accelerated EM, on a grid fine enough to agree with ours. mirt and ltm are not in Debian. */
const openMxFit = (items: number, points: number): string => `
y <- sapply(paste0("item", 1:${items}), get, envir = environment())
answers <- as.data.frame(lapply(as.data.frame(y), mxFactor, levels = 0:1))
start <- mxMatrix(name = "item", values = matrix(c(1, 0), 2, ncol(y), dimnames = list(c("a", "d"), colnames(y))),
  free = TRUE, lbound = -20)
fit <- mxRun(mxModel("items", start, mxData(answers, "raw"), mxFitFunctionML(),
  mxExpectationBA81(rep(list(rpf.grm()), ncol(y)), qpoints = ${points}, qwidth = 6),
  mxComputeEM("expectation", "scores", mxComputeNewtonRaphson(), tolerance = 1e-10)), silent = TRUE)
answer <- -fit$output$fit / 2`;

const PLAIN_M2 = `
q <- ncol(y); x <- seq(-6, 6, 0.2); w <- dnorm(x) / sum(dnorm(x))
p <- cbind(plogis(cbind(x, 1) %*% fit$item$values), 1)
sets <- cbind(rbind(1:q, q + 1), combn(q, 2))
products <- p[, sets[1, ]] * p[, sets[2, ]]
joint <- crossprod(sqrt(w) * products); delta <- matrix(0, ncol(sets), 2 * q)
for (i in 1:q) {
  own <- which(colSums(sets == i) > 0)
  joint[own, own] <- crossprod(products[, own] * sqrt(w / p[, i]))
  delta[own, c(i, q + i)] <- crossprod(products[, own], w * (1 - p[, i]) * cbind(1, x))
}
means <- colSums(w * products); diag(joint) <- means
white <- backsolve(chol(joint - tcrossprod(means)), cbind(crossprod(cbind(y, 1))[t(sets)] / nrow(y) - means, delta), transpose = TRUE)
answer <- c(answer, nrow(y) * sum(qr.resid(qr(white[, -1]), white[, 1])^2))`;

const fitAndM2 = (items: number): Peer => ({
  name: "R OpenMx, then M2 in plain R; no standard errors, pairs or other tests",
  language: "R",
  isBaseline: true,
  packages: ["OpenMx", "rpf"],
  code: openMxFit(items, 61) + PLAIN_M2,
});

export default [
  {
    name: "table items: 50 items by 10,000 respondents, all tests",
    data: (random, scale) => varied(random, 10_000 * scale, 50),
    prepare: allTests,
    file: { command: ["table", "items"], answer: likelihoodAndM2 },
    growth: { of: "respondents", time: 10, memory: 10 },
    peer: fitAndM2(50),
    agreement: { relative: 1e-5 },
    target: 4,
  },
  {
    name: "table items: 25 items by 500 respondents, all tests",
    data: (random) => simulate(random, 500, new Float64Array(25), SLOPES),
    prepare: allTests,
    peer: fitAndM2(25),
    agreement: { relative: 1e-5 },
  },
  {
    name: "table items: 120 items by 3,000 respondents, the fit and its standard errors",
    data: (random) => varied(random, 3000, 120),
    prepare: (data) => () => [fitItemModel(data).logLikelihood],
    peer: {
      name: "R OpenMx, no standard errors",
      language: "R",
      packages: ["OpenMx", "rpf"],
      code: openMxFit(120, 81),
    },
    agreement: { relative: 1e-6 },
  },
  {
    name: "table items: 499 bootstrap fits of 8 items by 500 respondents",
    data: (random) => simulate(random, 500, new Float64Array(8), SLOPES),
    prepare: (data) => () => [fitItemModel(data, { resamples: 499 }).tests?.pearson.resampledPValue ?? 0],
  },
] satisfies Workload[];
