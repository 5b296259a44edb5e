import type { RandomStream } from "@x/core";
import { fitHjortGlad, type HjortGladResult } from "@x/mixtures";
import { generate, type Workload } from "../workload.js";

const AT = [0.7, 1, 1.5];

const skewed = (count: number) => (random: RandomStream, scale: number) => ({
  x: generate(count * scale, () => Math.exp(random.normal() / 3)),
});

const answerOf = ({ bandwidth, density = [] }: HjortGladResult): number[] => [bandwidth, ...density].map(Number);

// The one peer, R's kdensity, is not in Debian.
export default [
  {
    name: "density hjort-glad: 100,000 values",
    data: skewed(1e5),
    prepare:
      ({ x }) =>
      () =>
        answerOf(fitHjortGlad(x, { at: AT })),
    file: { command: ["density", "hjort-glad", "--column", "x", "--at", AT.join()], answer: answerOf },
    growth: { of: "values", time: 10, memory: 10 },
    peer: {
      name: "the formulas in R, by a weighted density() on 2,048 bins; no cdf, modes or z",
      language: "R",
      isBaseline: true,
      code: `
n <- length(x); m <- mean(x); s <- sqrt(mean((x - m)^2)); u <- sqrt(2) * (x - m) / s; v <- u * u; e <- sqrt(2) * exp(-v / 4)
delta <- c(mean((v - 1) * e), mean(u * (v - 3) * e), mean((v * (v - 6) + 3) * e), mean(u * (v * (v - 10) + 15) * e))
h <- s * (4 * n * sum(delta^2 / c(1, 1, 2, 6)))^-0.2
start <- function(t) pmax(dnorm(t, m, s), dnorm(2.5) / s)
w <- 1 / start(x)
d <- density(x, bw = h, weights = w / sum(w), n = 2048)
raw <- d$y * start(d$x)
answer <- c(h, approx(d$x, raw / sum(raw) / diff(d$x[1:2]), c(${AT}))$y)`,
    },
    agreement: { relative: 0.002 },
  },
  {
    name: "density hjort-glad: 2,000 values, ucv",
    data: skewed(2000),
    prepare:
      ({ x }) =>
      () => [Number(fitHjortGlad(x, { bandwidth: "ucv" }).bandwidth)],
    peer: {
      name: "the criterion in numpy, one local search",
      language: "Python",
      isBaseline: true,
      packages: ["scipy.optimize"],
      code: `
n = len(x); m = x.mean(); s = x.std(); root = np.sqrt(2 * np.pi)
shape = lambda t, m, s: np.exp(-0.5 * np.minimum(((t - m) / s) ** 2, 6.25))
means = (n * m - x) / (n - 1); sds = np.sqrt((n * s * s - (x - m) ** 2 * n / (n - 1)) / (n - 1))
ratios = shape(x, means, sds)[:, None] / shape(x[None, :], means[:, None], sds[:, None])
i, j = np.triu_indices(n, 1)
pairs = ratios[i, j] + ratios[j, i]; gaps = (x[i] - x[j]) ** 2
def ucv(h):
    t = np.linspace(x.min() - 6 * h, x.max() + 6 * h, 512)
    raw = shape(t, m, s) * (np.exp(-0.5 * ((t[:, None] - x) / h) ** 2) @ (1 / shape(x, m, s))) / (n * h * root)
    return (raw ** 2).sum() * (t[1] - t[0]) - 2 * (pairs @ np.exp(gaps * (-0.5 / h / h))) / (n * (n - 1) * h * root)
answer = [scipy.optimize.minimize_scalar(ucv, bounds=(0.1144 * s * n ** -0.2, s / 2 ** 0.5), method="bounded").x]`,
    },
    agreement: { relative: 0.01 },
  },
] satisfies Workload[];
