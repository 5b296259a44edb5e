import { logistic, minimizeLimitedMemory, runJob, type WorkOptions } from "@x/core";
import { type OverdispersedFamily, overdispersedLikelihood, type SparseClusters } from "@x/tables";
import type { Chart } from "./chart.js";
import { designEffectOf, type Sizes } from "./estimators.js";

/** A maximum of the likelihood over the model's parameters, and perhaps over the correlation. */
interface Peak {
  readonly z: Float64Array;
  readonly correlation: number;
  readonly logLikelihood: number;
  /** The derivative of the log-likelihood in the correlation. */
  readonly slope: number;
  readonly converged: boolean;
}

/** The maximum likelihood fit of a law. */
interface LawFit extends Pick<Peak, "correlation" | "logLikelihood" | "converged"> {
  readonly probabilities: Float64Array;
  readonly standardError: number | null;
}

const STARTS = [0.01, 0.1, 0.5];

/** Maximises a law's likelihood over the probabilities of a model and over 0 ≤ r ≤ 1, from several starts. */
export function fitLaw(
  family: OverdispersedFamily,
  clusters: SparseClusters,
  sizes: Sizes,
  chart: Chart,
  momentEstimate: number,
  work: WorkOptions,
): LawFit {
  const likelihood = overdispersedLikelihood(family, clusters);
  const count = sizes.each.length;
  const scores = new Float64Array(clusters.cellCount);
  // The objective is per cluster, and its rounding error grows with the clusters' size.
  const noise = (1e-14 * sizes.n) / count;

  /** Climbs from z, with the correlation fixed or, on the logit scale, free. */
  const climb = (from: Float64Array, start: number, isFree: boolean): Peak => {
    const scale = Math.sqrt(sizes.n / count / designEffectOf(start, sizes));
    const at = (x: Float64Array): Omit<Peak, "converged"> => {
      const z = x.slice(1).map((value) => value / scale);
      const correlation = isFree ? logistic(x[0]) : start;
      const rho = Math.sqrt(correlation);
      const { value, slope } = likelihood(chart.probabilities(z), rho, scores);
      return { z, correlation, logLikelihood: value, slope: rho > 0 ? slope / (2 * rho) : 0 };
    };
    const objective = (x: Float64Array, gradient: Float64Array): number => {
      const { logLikelihood, slope, correlation } = at(x);
      gradient[0] = isFree ? (-slope * correlation * (1 - correlation)) / count : 0;
      gradient.set(
        chart.pullBack(scores).map((value) => -value / (count * scale)),
        1,
      );
      return -logLikelihood / count;
    };
    const first = [isFree ? Math.log(start / (1 - start)) : 0, ...from.map((value) => value * scale)];
    const { point, converged } = minimizeLimitedMemory(objective, first, {
      tolerance: 1e-9 + noise,
      maxStep: 2,
      noise,
    });
    return { ...at(point), converged };
  };

  const origin = new Float64Array(chart.size);
  const finish = ({ z, correlation, logLikelihood, converged }: Peak, standardError: number | null): LawFit => ({
    probabilities: chart.probabilities(z),
    correlation,
    logLikelihood,
    converged,
    standardError,
  });
  // When every cluster lies in one cell the likelihood rises all the way to r = 1; otherwise it is 0 there.
  if (clusters.cells.length === count) return finish(climb(origin, 1, false), null);

  const starts = [Math.min(0.99, Math.max(0.01 / sizes.weighted, momentEstimate)), ...STARTS];
  const peaks = runJob(
    "Likelihood",
    { partCount: starts.length, run: (part) => climb(origin, starts[part], true) },
    work,
  );
  const isHigher = (a: Peak, b: Peak): boolean =>
    a.logLikelihood > b.logLikelihood + 10 * count * noise + 1e-12 * Math.abs(b.logLikelihood);
  const best = peaks.reduce((a, b) => (isHigher(b, a) || (!a.converged && !isHigher(a, b)) ? b : a));
  const multinomial = climb(origin, 0, false);
  if (!isHigher(best, multinomial)) return finish(multinomial, null);

  // The curvature of the profile is the reciprocal of r's entry in the inverse observed information, and needs no matrix.
  const step = 1e-3 * Math.min(best.correlation, 1 - best.correlation);
  const [below, above] = [-step, step].map((shift) => climb(best.z, best.correlation + shift, false).slope);
  return finish(best, below > above ? Math.sqrt((2 * step) / (below - above)) : null);
}
