import type { RandomStream } from "@x/core";
import { fitKde, type KdeOptions, type KdeResult, toDistribution } from "@x/mixtures";
import { type Data, generate, type Peer, type Workload } from "../workload.js";

const AT = [-1, 0, 1];

const normals = (count: number) => (random: RandomStream, scale: number) => ({
  x: generate(count * scale, () => random.normal()),
});

const answerOf = (fit: KdeResult): number[] => [fit.bandwidth ?? 0, ...AT.map(toDistribution(fit).pdf)];

/** Fits with the whole grid and the modes, and answers with the bandwidth and the density at three points. */
const fitted =
  (options: KdeOptions) =>
  ({ x }: Data) =>
  (): number[] =>
    answerOf(fitKde(x, options));

// Against exact sums at 32 of its grid points, at a bandwidth of 0.06, it erred by 8e-5 of the peak, and we by 4e-11.
const fastKde = (options: string): Peer => ({
  name: "fast-kde, 512 bins, error 1e-4 of the peak (ours 1e-10), no modes",
  language: "JavaScript",
  packages: ["fast-kde"],
  setup: "const values = Array.from(x);",
  code: `
const estimate = fastKde.density1d(values, ${options});
const [grid, [from, to]] = [estimate.grid(), estimate.extent()];
const step = (to - from) / 511;
answer = [estimate.bandwidth(), ...[${AT}].map((point) => {
  const place = (point - from) / step;
  return (grid[Math.floor(place)] * (1 - (place % 1)) + grid[Math.floor(place) + 1] * (place % 1)) / step;
})];`,
});

export default [
  {
    name: "density kde: 1,000,000 values, Sheather-Jones",
    data: normals(1e6),
    prepare: fitted({}),
    file: { command: ["density", "kde", "--column", "x"], answer: answerOf },
    growth: { of: "values", time: 10, memory: 10 },
    peer: {
      name: "R density",
      language: "R",
      code: `d <- density(x, bw = "SJ"); answer <- c(d$bw, approx(d$x, d$y, c(${AT}))$y)`,
    },
    // Only the densities are compared: at this size the 1,000 bins of `bw.SJ` leave its bandwidth about a fifth too low.
    agreement: (ours, theirs) => AT.every((_, k) => Math.abs(ours[k + 1] / theirs[k + 1] - 1) < 0.005),
  },
  {
    name: "density kde: 1,000,000 values, nrd0",
    data: normals(1e6),
    prepare: fitted({ bandwidth: "nrd0" }),
    peer: {
      name: "R density",
      language: "R",
      code: `d <- density(x); answer <- c(d$bw, approx(d$x, d$y, c(${AT}))$y)`,
    },
    agreement: { relative: 0.003 },
  },
  {
    name: "density kde: 1,000,000 values, plug-in",
    data: normals(1e6),
    prepare: fitted({ bandwidth: "plug-in", grid: 401 }),
    peer: {
      name: "R KernSmooth",
      language: "R",
      packages: ["KernSmooth"],
      code: `h <- dpik(x); d <- bkde(x, bandwidth = h); answer <- c(h, approx(d$x, d$y, c(${AT}))$y)`,
    },
    agreement: { relative: 0.005 },
  },
  {
    name: "density kde: 1,000,000 values, nrd",
    data: normals(1e6),
    prepare: fitted({ bandwidth: "nrd" }),
    peer: fastKde("{}"),
    agreement: { relative: 0.003 },
  },
  {
    name: "density kde: 1,000,000 values, given bandwidth",
    data: normals(1e6),
    prepare: fitted({ bandwidth: 0.06 }),
    peer: fastKde("{ bandwidth: 0.06 }"),
    agreement: { relative: 0.003 },
  },
  {
    name: "density kde: 100,000 values, Scott",
    data: normals(1e5),
    prepare: fitted({ bandwidth: "scott" }),
    peer: {
      name: "scipy gaussian_kde",
      language: "Python",
      packages: ["scipy.stats"],
      code: `
k = scipy.stats.gaussian_kde(x)
k(np.linspace(-4, 4, 512))
answer = [k.covariance[0, 0] ** 0.5, *k([${AT}])]`,
    },
    agreement: { relative: 1e-7 },
  },
  {
    name: "density kde: 10,000 x 2, plug-in",
    data(random, scale) {
      const { x } = normals(1e4)(random, scale);
      return { x, y: x.map((value) => value + random.normal()) };
    },
    prepare: (data) => () => {
      const { density = [] } = fitKde(data, { columns: ["x", "y"], at: AT.map((x) => [x, x]) });
      return density.map(Number);
    },
    growth: { of: "rows", time: 10, memory: 10 },
    peer: {
      name: "R ks, no modes",
      language: "R",
      packages: ["ks"],
      code: `m <- cbind(x, y); answer <- predict(kde(m, Hpi(m)), x = cbind(c(${AT}), c(${AT})))`,
    },
    // The two plug-in rules choose their pilot bandwidths differently.
    agreement: { relative: 0.02 },
  },
] satisfies Workload[];
