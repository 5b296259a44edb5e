import { drawGamma, drawPoisson } from "@x/core";
import { type CmmOptions, type CmmResult, cmmDistribution, fitCmm, fitCmp } from "@x/tables";
import { type Data, generate, type Workload } from "../workload.js";

/** Count vectors as the columns y1, y2, …. */
function toColumns(rows: readonly number[][]): Data {
  return Object.fromEntries(rows[0].map((_, j) => [`y${j + 1}`, Float64Array.from(rows, (row) => row[j])]));
}

const dispersionOf = ({ patterns }: CmmResult): number[] => [Number(patterns[0].dispersion)];

function fitting(options: CmmOptions): Workload["prepare"] {
  return (data) => {
    const counts = Object.keys(data).filter((name) => name.startsWith("y"));
    return () => dispersionOf(fitCmm(data, { counts, ...options }));
  };
}

/** From the law that Morris, Raim and Sellers (2020) fit to Mosimann's pollen, at the size of those data. */
const pollen: Workload["data"] = (_, scale) =>
  toColumns(
    cmmDistribution({ trials: 100, probabilities: [0.463, 0.114, 0.25, 0.172], dispersion: 0.253 }).sample(73 * scale),
  );

/** The paper's way, as its authors' COMMultReg has it; that is not in Debian. */
const LISTING = `
log_factorial = np.concatenate([[0], np.cumsum(np.log(np.arange(1, 101)))])
statistic = lambda y: np.column_stack([y[:, 1:], -log_factorial[y].sum(axis=1)])
rest = np.indices((101,) * 3).reshape(3, -1).T
rest = rest[rest.sum(axis=1) <= 100]
listed = statistic(np.column_stack([100 - rest.sum(axis=1), rest]))
y = np.column_stack([y1, y2, y3, y4]).astype(int)
listed -= statistic(y).mean(axis=0)
theta = np.append(np.log(y[:, 1:].sum(axis=0) / y[:, 0].sum()), 1)
def weigh(theta):
    logs = listed @ theta
    p = np.exp(logs - logs.max())
    return logs.max() + np.log(p.sum()), p / p.sum()
value, p = weigh(theta)
while True:
    mean = p @ listed
    step = np.linalg.solve((listed.T * p) @ listed - np.outer(mean, mean), mean)
    if len(y) * step @ mean < 1e-12: break
    while (trial := weigh(theta - step))[0] > value + 1e-12: step /= 2
    theta, (value, p) = theta - step, trial
answer = [theta[3]]`;

export default [
  {
    name: "table cmm: 73 clusters of 100 in 4 categories",
    data: pollen,
    prepare: fitting({}),
    file: { command: ["table", "cmm", "--counts", "y1,y2,y3,y4"], answer: dispersionOf },
    growth: { of: "clusters", time: 10, memory: 10 },
    peer: {
      name: "Newton's method on all count vectors, in numpy",
      language: "Python",
      isBaseline: true,
      code: LISTING,
    },
    agreement: { relative: 1e-6 },
    target: 0.1,
  },
  {
    name: "table cmm: the same by the Dirichlet-multinomial, with standard errors and a test",
    data: pollen,
    prepare: fitting({ family: "dirichlet-multinomial" }),
    // Far quicker than VGAM.
    peer: {
      name: "R dirmult, the estimates alone",
      language: "R",
      packages: ["dirmult"],
      code: "answer <- sqrt(dirmult(cbind(y1, y2, y3, y4), epsilon = 1e-10, trace = FALSE)$theta)",
    },
    agreement: { relative: 1e-6 },
  },
  {
    // The shape of the paper's alligator model B.
    name: "table cmm: 16 clusters in 5 categories, 22 coefficients",
    data: () => ({
      ...toColumns(
        Array.from({ length: 16 }, (_, i) => {
          const law = cmmDistribution({ trials: 8 + i, probabilities: [5, 4, 2, 2, 3], dispersion: 1.4 });
          return law.sample(1, { seed: i })[0];
        }),
      ),
      size: generate(16, (i) => i % 2),
      lake: generate(16, (i) => i >> 2),
    }),
    prepare: fitting({ model: "size + lake", dispersionModel: "size", factors: ["lake"] }),
    target: 0.1,
  },
  ...[0.3, 0].map((dispersion) => ({
    name: `table cmm: 200 clusters of 1,000 in 20 categories, dispersion ${dispersion}`,
    data: () => {
      const probabilities = generate(20, (j) => (j + 1) ** dispersion);
      return toColumns(cmmDistribution({ trials: 1000, probabilities, dispersion }).sample(200));
    },
    prepare: fitting({}),
    target: 5,
  })),
  {
    // glmmTMB models the log of the mean and not log λ. With a factor alone, the two models are one.
    name: "table cmm: the Poisson form on 300 rows in 3 groups",
    data(random) {
      const x = generate(300, (i) => i % 3);
      return { x, y: x.map((value) => drawPoisson(random, Math.exp(1.5 + 0.3 * value) * drawGamma(random, 8, 8))) };
    },
    prepare: (data) => () => [Number(fitCmp(data, { response: "y", model: "x", factors: ["x"] }).logLikelihood)],
    peer: {
      name: "R glmmTMB",
      language: "R",
      packages: ["glmmTMB"],
      code: "answer <- c(logLik(glmmTMB(y ~ factor(x), data.frame(x, y), family = compois)))",
    },
    agreement: { relative: 1e-7 },
  },
  {
    name: "table cmm: the Poisson form on 45,000 rows",
    data(random) {
      const x = generate(45_000, () => random.normal());
      return { x, y: x.map((value) => drawPoisson(random, Math.exp(1.5 + 0.3 * value) * drawGamma(random, 8, 8))) };
    },
    prepare: (data) => () => [Number(fitCmp(data, { response: "y", model: "x" }).logLikelihood)],
  },
] satisfies Workload[];
