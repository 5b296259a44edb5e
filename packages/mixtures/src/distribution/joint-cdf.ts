import { cholesky, normalQuantile, normalUpper, subMatrix, sum } from "@x/core";
import { lazy } from "./law.js";
import type { NormalGroup } from "./normal-group.js";
import { FAR, orthantOf, standardiseMatrix } from "./orthant.js";

/** The probability that no coordinate passes a point's. */
interface JointCdf {
  below(point: ArrayLike<number>): number;
  /** If not, it is good to about 1e-4. */
  isExact(): boolean;
}

const MOST_EXACT_COLUMNS = 5;
/** Normal tails for one point: about a second. */
const MOST_EXACT_WORK = 3e7;
const SAMPLED_POINTS = 200_000;

/** The cdf of some groups of components: exact where the work allows, and otherwise by quasi-random points. */
export function jointCdf(groups: readonly NormalGroup[]): JointCdf {
  const d = groups[0].dimension;
  const shapes = lazy(() => groups.map(({ covariance }) => standardiseMatrix(covariance)));
  const orthants = lazy(() => {
    const isDiagonal = shapes().every(({ correlation }) => correlation.every((r, k) => r === 0 || k % (d + 1) === 0));
    if (d > MOST_EXACT_COLUMNS && !isDiagonal) return undefined;
    const all = shapes().map(({ correlation }) => orthantOf(correlation));
    const work = sum(all.map(({ cost }, g) => cost * groups[g].weights.length));
    return d === 2 || isDiagonal || work <= MOST_EXACT_WORK ? all : undefined;
  });
  return {
    isExact: () => orthants() !== undefined,
    below(point) {
      const masses = groups.map((group, g) => {
        const { sds, correlation } = shapes()[g];
        const { weights, centres, scales } = group;
        const z = centres.map((c, k) => (point[k % d] - c) / sds[k % d] / (scales?.[Math.floor(k / d)] ?? 1));
        const orthant = orthants()?.[g];
        if (!orthant) return sampledMass(weights, z, correlation);
        return sum(weights.map((weight, i) => weight * orthant.below(z.subarray(i * d, (i + 1) * d))));
      });
      return sum(masses);
    },
  };
}

/** Σ w P(Z ≤ z) by Genz's (1992) separation of variables. Components share the points by how much is in doubt. */
function sampledMass(weights: Float64Array, z: Float64Array, correlation: Float64Array): number {
  const d = z.length / weights.length;
  const rowOf = (i: number): Float64Array => z.subarray(i * d, (i + 1) * d);
  const doubts = weights.map((weight, i) => Math.abs(weight) * Math.sqrt(normalUpper(Math.abs(Math.min(...rowOf(i))))));
  const perDoubt = SAMPLED_POINTS / (sum(doubts) || 1);
  const steps = rootsOfPrimes(d);
  const [place, drawn] = [new Float64Array(d).fill(0.5), new Float64Array(d)];
  const masses = weights.map((weight, i) => {
    const row = rowOf(i);
    // The tightest limits come first, which leaves the least to chance.
    const order = [...row.keys()].filter((j) => row[j] < FAR).sort((a, b) => row[a] - row[b] || a - b);
    if (order.length === 0 || row[order[0]] < -FAR) return order.length === 0 ? weight : 0;
    const size = order.length;
    const own = subMatrix(correlation, d, order, order).map((r, k) => (k % (size + 1) === 0 ? 1 + 1e-12 : r));
    const factor = cholesky(own, 0) as Float64Array;
    const count = Math.max(1, Math.round(doubts[i] * perDoubt));
    let total = 0;
    for (let k = 0; k < count; k++) {
      let product = 1;
      for (let a = 0; a < size && product > 0; a++) {
        let limit = row[order[a]];
        for (let b = 0; b < a; b++) limit -= factor[a * size + b] * drawn[b];
        const chance = normalUpper(-limit / factor[a * (size + 1)]);
        product *= chance;
        if (a < size - 1)
          drawn[a] = normalQuantile(Math.max(1e-300, chance * Math.abs(2 * place[a] - 1) * (1 - 1e-16)));
      }
      for (let a = 0; a < d; a++) place[a] = (place[a] + steps[a]) % 1;
      total += product;
    }
    return (weight * total) / count;
  });
  return sum(masses);
}

/** The steps of Richtmyer's sequence. */
function rootsOfPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let k = 2; primes.length < count; k++) if (primes.every((prime) => k % prime !== 0)) primes.push(k);
  return primes.map((prime) => Math.sqrt(prime) % 1);
}
