import type { RandomStream } from "@x/core";
import { fitMixture, type MixtureResult } from "@x/mixtures";
import { type Data, generate, type Workload } from "../workload.js";

/** Overlapping groups of unequal size, each with its own centre and correlations. */
function groups(random: RandomStream, n: number, names: readonly string[], count: number): Data {
  const d = names.length;
  const centres = generate(count * d, () => 1.5 * random.normal());
  const loadings = generate(count * d * d, (i) => 0.4 * random.normal() + Number((i % (d * d)) % (d + 1) === 0));
  const columns = names.map(() => new Float64Array(n));
  for (let i = 0; i < n; i++) {
    const k = Math.floor(count * random.uniform() ** 1.5);
    const normals = generate(d, () => random.normal());
    columns.forEach((column, a) => {
      column[i] = normals.reduce((x, z, b) => x + z * loadings[(k * d + a) * d + b], centres[k * d + a]);
    });
  }
  return Object.fromEntries(names.map((name, a) => [name, columns[a]]));
}

const FOUR = ["x1", "x2", "x3", "x4"];
const FIVE = [...FOUR, "x5"];

/** The peers use one start and stop early, so our BIC must be no higher. */
const isNoWorse = ([ours]: number[], [theirs]: number[]): boolean => ours <= theirs + 0.01;

/** The default search on a small sample. Ours tries some thirty starts for each candidate, and mclust one. */
function allModels(n: number, columns: readonly string[]): Workload {
  return {
    name: `density mixture: ${n} x ${columns.length}, 14 models, 1-9`,
    data: (random) => groups(random, n, columns, 3),
    prepare: (data) => () => [fitMixture(data, { columns, interval: "none" }).bic],
    peer: {
      name: "mclust Mclust, one start",
      language: "R",
      packages: ["mclust"],
      code: `answer <- -Mclust(cbind(${columns.join()}), verbose = FALSE)$bic`,
    },
    agreement: isNoWorse,
  };
}

export default [
  {
    name: "density mixture: 20,000 values, E and V, 1-9",
    data: (random, scale) => ({
      x: generate(20_000 * scale, () => (random.uniform() < 0.75 ? random.normal() : 1.5 + random.normal() / 3)),
    }),
    prepare:
      ({ x }) =>
      () => [fitMixture(x).bic],
    peer: {
      name: "mclust densityMclust",
      language: "R",
      packages: ["mclust"],
      code: "answer <- -densityMclust(x, plot = FALSE, verbose = FALSE)$bic",
    },
    agreement: isNoWorse,
    target: 2.6,
    file: { command: ["density", "mixture"], answer: ({ bic }: MixtureResult) => [bic] },
    growth: { of: "values", time: 12, memory: 10 },
  },
  allModels(150, FOUR),
  allModels(300, FOUR.slice(0, 2)),
  {
    name: "density mixture: 6,809 x 4, VVV, 1-9",
    data: (random) => groups(random, 6809, FOUR, 8),
    prepare: (data) => () => [fitMixture(data, { columns: FOUR, covarianceModel: "VVV", interval: "none" }).bic],
    peer: {
      name: "mclust Mclust",
      language: "R",
      packages: ["mclust"],
      code: 'answer <- -Mclust(cbind(x1, x2, x3, x4), modelNames = "VVV", verbose = FALSE)$bic',
    },
    agreement: isNoWorse,
  },
  {
    name: "density mixture: 100,000 x 5, VVV, 5 components",
    data: (random) => groups(random, 100_000, FIVE, 5),
    prepare: (data) => () => [
      fitMixture(data, { columns: FIVE, components: 5, covarianceModel: "VVV", interval: "none" }).bic,
    ],
    peer: {
      name: "scikit-learn GaussianMixture, one start",
      language: "Python",
      packages: ["sklearn"],
      setup: "from sklearn.mixture import GaussianMixture\nrows = np.column_stack([x1, x2, x3, x4, x5])",
      code: "answer = [GaussianMixture(5, tol=1e-8, max_iter=150, random_state=1).fit(rows).bic(rows)]",
    },
    agreement: isNoWorse,
  },
] satisfies Workload[];
