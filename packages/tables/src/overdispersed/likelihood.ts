import { logFactorial } from "@x/core";
import { eachCluster, type Kernel, type LogLikelihood, type SparseClusters } from "./clusters.js";
import { dirichletKernel } from "./dirichlet.js";
import { clumpedKernel, inflatedKernel } from "./mixtures.js";

/** The laws for counts with mean m p and covariance m (1 + (m − 1) r) (diag p − pp′). */
export const OVERDISPERSED_FAMILIES = ["dirichlet-multinomial", "random-clumped", "n-inflated"] as const;

/** The name of an overdispersed multinomial law. */
export type OverdispersedFamily = "dirichlet-multinomial" | "random-clumped" | "n-inflated";

/**
 * The log-likelihood at cell probabilities p and ρ = √r, the root of the intracluster correlation. It writes into
 * `gradient` the derivatives in η, where p = softmax(η). At ρ = 1, and where the value is −∞, `slope` is given as 0.
 */
export type ClusterLikelihood = (probabilities: Float64Array, rho: number, gradient?: Float64Array) => LogLikelihood;

const KERNELS: Record<OverdispersedFamily, (clusters: SparseClusters) => Kernel> = {
  "dirichlet-multinomial": dirichletKernel,
  "random-clumped": clumpedKernel,
  "n-inflated": inflatedKernel,
};

/**
 * The likelihood of clusters that share their probabilities and correlation, with all constants and exact first
 * derivatives (Alonso Revenga 2017, section 1.3). It is the building block of fits, and does not check its input.
 *
 * @example
 * const likelihood = overdispersedLikelihood("n-inflated", toSparseClusters([1, 1], 2));
 * likelihood(Float64Array.of(0.5, 0.5), 0.5).value; // => Math.log(0.75 * 0.5)
 */
export function overdispersedLikelihood(family: OverdispersedFamily, clusters: SparseClusters): ClusterLikelihood {
  const kernel = KERNELS[family](clusters);
  const occupancy = new Float64Array(clusters.cellCount);
  let [logCoefficient, isUnanimous] = [0, true];
  eachCluster(clusters, (from, to, size, frequency) => {
    let own = logFactorial(size);
    for (let e = from; e < to; e++) {
      own -= logFactorial(clusters.counts[e]);
      occupancy[clusters.cells[e]] += frequency;
    }
    logCoefficient += frequency * own;
    isUnanimous &&= to - from === 1;
  });

  // At r = 1 every law makes a cluster act as one unit.
  const asUnits: Kernel = (p, _, scores) => {
    scores.set(occupancy);
    return {
      value: occupancy.reduce((total, count, j) => (count > 0 ? total + count * Math.log(p[j]) : total), 0),
      slope: 0,
    };
  };

  return (p, rho, gradient = new Float64Array(p.length)) => {
    gradient.fill(0);
    const isImpossible = (rho === 1 && !isUnanimous) || occupancy.some((count, j) => count > 0 && !(p[j] > 0));
    if (isImpossible) return { value: -Infinity, slope: 0 };
    const { value, slope } = (rho === 1 ? asUnits : kernel)(p, rho, gradient);
    const total = gradient.reduce((a, b) => a + b, 0);
    for (let j = 0; j < p.length; j++) gradient[j] -= p[j] * total;
    return { value: value + logCoefficient, slope };
  };
}
