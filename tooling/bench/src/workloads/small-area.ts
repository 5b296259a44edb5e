import { drawDirichlet, multinomialSampler, type RandomStream } from "@x/core";
import { fitSmallArea, type SmallAreaOptions, type SmallAreaResult } from "@x/tables";
import { type Data, generate, type Peer, type Workload } from "../workload.js";

// As in the NHANES III example of Woo, Nandram and Kim: its sample sizes, its rates of nonresponse, and its fit.
const SIZES = [559, 163, 86, 48, 80, 59, 326, 83, 131, 242];
const MISSING = [0.14, 0.68, 0.2];
const [FIRST, REST, CONCENTRATION] = [[0.25, 0.75], [0.33, 0.25, 0.19, 0.23], 39];

/** Frequencies from the nonignorable model: 8 patterns by 8 cells in each area. */
function simulate(random: RandomStream, areas: number): Data {
  const around = (centre: number[]): number[] => [
    ...drawDirichlet(
      random,
      centre.map((share) => share * CONCENTRATION),
    ),
  ];
  const counts = new Float64Array(64 * areas);
  for (let area = 0; area < areas; area++) {
    const joint = Array.from({ length: 8 }, (_, pattern) => {
      const chance = MISSING.reduce((product, rate, v) => product * ((pattern >> v) & 1 ? rate : 1 - rate), 1);
      return around(FIRST).flatMap((r) => around(REST).map((q) => chance * r * q));
    });
    counts.set(multinomialSampler(SIZES[area % SIZES.length], joint.flat())(random), 64 * area);
  }
  const answers = (v: number): Float64Array =>
    generate(counts.length, (i) => ((i >> (3 + v)) & 1 ? Number.NaN : (i >> (2 - v)) & 1));
  return { area: generate(counts.length, (i) => i >> 6), a: answers(0), b: answers(1), c: answers(2), counts };
}

/**
 * The sampler in its three plain steps, vectorised over chains, areas and patterns. It takes one Metropolis step for
 * each hyperparameter in a sweep, and ends with the same summaries, measures of fit, R-hat and effective sample size.
 */
function baseline(chains: number, sweeps: number): Peer {
  const code = `from scipy.special import gammaln, logsumexp, ndtri
from scipy.stats import rankdata
generator = np.random.default_rng(1)
C, areas = ${chains}, len(counts) // 64
kept = counts.reshape(areas, 8, 2, 2, 2).astype(np.int64)
sizes = kept.sum((2, 3, 4))
n = sizes.sum(1)
lacks = [tuple(v + 2 for v in range(3) if t >> v & 1) for t in range(8)]
orders = [[0, 1] + [v for v in (2, 3, 4) if v not in axes] + list(axes) for axes in lacks]
seen = [kept[None, :, t].sum(lacks[t]).reshape(1, areas, -1) for t in range(8)]
def shares(shapes):
    gammas = generator.standard_gamma(shapes) + 1e-300
    return gammas / gammas.sum(-1, keepdims=True)
def log_terms(z, shapes):
    shapes = shapes[:, None]
    total = shapes.sum(-1)
    return (gammaln(z + shapes) - gammaln(shapes)).sum((1, 2)) - (gammaln(z.sum(-1) + total) - gammaln(total)).sum(1)
def step(z, centre, tau):
    moved = centre * np.exp(generator.normal(0, 0.25 / np.sqrt(areas), centre.shape))
    moved /= moved.sum(1, keepdims=True)
    new, old = log_terms(z, tau * moved), log_terms(z, tau * centre)
    takes = np.log(generator.random(C)) < new - old + np.log(moved / centre).sum(1)
    return np.where(takes[:, None], moved, centre), np.where(takes, new, old)
mu, nu, tau = np.full((C, 2), 0.5), np.full((C, 4), 0.25), np.full((C, 1), 20.0)
tables, z = np.full((C, areas, 8, 2, 2, 2), 0.125), np.zeros((C, areas, 8, 2, 2, 2))
draws, kept_tables = [], []
for sweep in range(250 + ${sweeps}):
    for t in range(8):
        chances = tables[:, :, t].transpose(orders[t]).reshape(C, areas, seen[t].shape[2], -1)
        filled = generator.multinomial(seen[t], chances / chances.sum(-1, keepdims=True))
        z[:, :, t].transpose(orders[t])[:] = filled.reshape(C, areas, 2, 2, 2)
    rest = z.reshape(C, -1, 4)
    first = rest.sum(-1).reshape(C, -1, 2)
    (mu, one), (nu, other) = step(first, mu, tau), step(rest, nu, tau)
    moved = tau * np.exp(generator.normal(0, 1 / np.sqrt(areas), tau.shape))
    prior = np.log(moved / tau) - 2 * np.log((1 + moved) / (1 + tau))
    gain = log_terms(first, moved * mu) + log_terms(rest, moved * nu) - one - other + prior[:, 0]
    tau = np.where((np.log(generator.random(C)) < gain)[:, None], moved, tau)
    r, q = shares(first + (tau * mu)[:, None]), shares(rest + (tau * nu)[:, None])
    tables = (r.reshape(C, -1, 1) * q).reshape(z.shape)
    if sweep < 250: continue
    w = (shares(np.broadcast_to(sizes + 1.0, (C, areas, 8)))[..., None] * tables.reshape(C, areas, 8, 8)).sum(2)
    draws.append((z.sum(2).reshape(w.shape) + generator.multinomial(19 * n, w)) / (20 * n[:, None]))
    kept_tables.append(tables)
draws, kept_tables, log_likelihood, at_mean, excess = np.array(draws), np.array(kept_tables), 0, 0, 0
for t in range(7):
    f = kept_tables[:, :, :, t].sum(tuple(v + 1 for v in lacks[t])).reshape(-1, areas, seen[t].shape[2])
    expected, replicate = sizes[:, t, None] * f, generator.multinomial(sizes[:, t], f)
    log_likelihood, at_mean = log_likelihood + (seen[t] * np.log(f)).sum(2), at_mean + (seen[t] * np.log(f.mean(0))).sum()
    excess = excess + (((replicate - expected) ** 2 - (seen[t] - expected) ** 2) / (expected * (1 - f) + 1e-300)).sum((1, 2))
fit = [2 * at_mean - 4 * log_likelihood.sum(1).mean(), (excess >= 0).mean(), logsumexp(-log_likelihood, 0).sum()]
halves = draws.reshape(2, ${sweeps / 2}, C, -1).transpose(3, 0, 2, 1).reshape(8 * areas, -1)
for values in (abs(halves - np.median(halves, 1, keepdims=True)), halves):
    scores = ndtri((rankdata(values, axis=1) - 0.375) / (values.shape[1] + 0.25)).reshape(8 * areas, 2 * C, -1)
    within = scores.var(2, ddof=1).mean(1)
    pooled = scores.var(2).mean(1) + scores.mean(2).var(1, ddof=1)
    r_hat = np.sqrt(pooled / within)
covariances = np.fft.irfft((abs(np.fft.rfft(scores - scores.mean(2, keepdims=True), 1024)) ** 2).mean(1)) / scores.shape[2]
pairs = (1 - (within[:, None] - covariances[:, :100]) / pooled[:, None]).reshape(-1, 50, 2).sum(2)
effective = halves.shape[1] / (2 * np.minimum.accumulate(np.maximum(pairs, 0), 1).sum(1) - 1)
spread = draws.std((0, 1)), np.quantile(draws, [0.025, 0.975], axis=(0, 1))
answer = draws.mean((0, 1))[0]`;
  return {
    name: "numpy, as many sweeps of the plain sampler",
    language: "Python",
    isBaseline: true,
    packages: ["scipy.special", "scipy.stats"],
    code,
  };
}

const firstArea = ({ groups }: SmallAreaResult): number[] => groups[0].estimate.flat();

function workload(areas: number, run: string, options: SmallAreaOptions, target: number): Workload {
  return {
    name: `table small-area: ${areas.toLocaleString("en")} areas of 2 x 2 x 2, ${run}`,
    data: (random, scale) => simulate(random, scale * areas),
    prepare: (data) => () =>
      firstArea(fitSmallArea(data, { by: "area", count: "counts", samplingFraction: 0.05, ...options })),
    agreement: { absolute: 0.02 },
    target,
  };
}

export default [
  {
    ...workload(10, "the default run", {}, 2),
    peer: baseline(4, 1000),
    file: {
      command: "table small-area --vars a,b,c --by area --count counts --sampling-fraction 0.05".split(" "),
      answer: firstArea,
      target: 2,
    },
  },
  {
    // It makes a tenth of the default's sweeps, so linear growth from 2 s allows it 2 s.
    ...workload(100, "500 sweeps", { chains: 1, chainLength: 250 }, 2),
    peer: baseline(1, 250),
    growth: { of: "areas", time: 10, memory: 10 },
  },
] satisfies Workload[];
