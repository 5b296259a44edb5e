import type { RandomStream } from "@x/core";
import { type Comparison, compareDensities } from "@x/mixtures";
import { type Data, generate, type Peer, type Workload } from "../workload.js";

const WIDTHS = [0.1, 0.15, 0.2, 0.3, 0.45];
const KERNELS = WIDTHS.map((width) => `kde:bandwidth=${width}`);
const SHARED = ["normal", "kde", "mixture"];

const bimodal = (count: number) => (random: RandomStream, scale: number) => ({
  x: generate(count * scale, () => (random.uniform() < 0.5 ? -1 : 1) + (2 / 3) * random.normal()),
  fold: generate(count * scale, (i) => i % 10),
});

const logScores =
  (names: readonly string[]) =>
  ({ ranking }: Comparison): number[] =>
    names.map((name) => Number(ranking.find(({ estimator }) => estimator === name)?.logScore));

const compared = (estimators: string[] | undefined, answered: readonly string[]) => (data: Data) => () =>
  logScores(answered)(compareDensities(data, { column: "x", foldColumn: "fold", estimators }));

const loopInR = (name: string): Peer => ({
  name,
  language: "R",
  isBaseline: true,
  packages: ["mclust"],
  code: `
scores <- function(a, b) cbind(
  dnorm(b, mean(a), sqrt(mean((a - mean(a))^2)), log = TRUE),
  log(rowMeans(dnorm(outer(b, a, "-"), sd = bw.SJ(a)))),
  predict(densityMclust(a, plot = FALSE, verbose = FALSE), b, logarithm = TRUE))
answer <- colMeans(do.call(rbind, lapply(0:9, function(k) scores(x[fold != k], x[fold == k]))))
refitted <- scores(x, x[1:2])`,
});

export default [
  {
    name: "density compare: 1,000 values, all estimators, 10 folds",
    data: bimodal(1000),
    prepare: compared(undefined, SHARED),
    peer: loopInR("a loop in R over 3 of the 7 estimators (normal, bw.SJ, mclust), log score only"),
    agreement: { relative: 0.002 },
  },
  {
    name: "density compare: 1,000 values, normal, kernel and mixture, 10 folds",
    data: bimodal(1000),
    prepare: compared(SHARED, SHARED),
    peer: loopInR("a loop in R over the normal, bw.SJ and mclust, log score only"),
    agreement: { relative: 0.002 },
  },
  {
    name: "density compare: 3,000 values, 5 kernel bandwidths, 10 folds",
    data: bimodal(3000),
    prepare: compared(KERNELS, KERNELS),
    file: {
      command: ["density", "compare", "--column", "x", "--fold-column", "fold", "--estimators", KERNELS.join()],
      answer: logScores(KERNELS),
    },
    growth: { of: "values", time: 12, memory: 10 },
    peer: {
      name: "scikit-learn GridSearchCV, log score only",
      language: "Python",
      packages: ["sklearn.model_selection", "sklearn.neighbors"],
      code: `
search = sklearn.model_selection.GridSearchCV(
    sklearn.neighbors.KernelDensity(rtol=1e-8), {"bandwidth": [${WIDTHS}]}, cv=sklearn.model_selection.PredefinedSplit(fold))
answer = search.fit(np.asarray(x)[:, None]).cv_results_["mean_test_score"] * 10 / len(x)`,
    },
    agreement: { relative: 1e-7 },
  },
] satisfies Workload[];
