// A margin is the chance that all items of a set are answered 1.
import { dot } from "@x/core";
import { type Curves, rowsOfZeros, tieColumns } from "./curves.js";

/** The covariance of this many margins takes 290 MB. */
export const MOST_SETS = 6000;

/** All sets of up to some number of items: singles, then pairs, and so on, each size in dictionary order. */
export interface ItemSets {
  readonly sets: readonly (readonly number[])[];
  /** Where the sets begin that add one later item to this one. */
  readonly firstExtension: Int32Array;
}

export function setCount(itemCount: number, order: number): number {
  let total = 0;
  for (let size = 1, ways = itemCount; size <= order; ways = (ways * (itemCount - size)) / ++size) total += ways;
  return total;
}

export function itemSets(itemCount: number, order: number): ItemSets {
  const sets = Array.from({ length: itemCount }, (_, i) => [i]);
  const firstExtension = new Int32Array(setCount(itemCount, order));
  for (let k = 0; k < sets.length && sets[k].length < order; k++) {
    firstExtension[k] = sets.length;
    for (let item = sets[k][sets[k].length - 1] + 1; item < itemCount; item++) sets.push([...sets[k], item]);
  }
  return { sets, firstExtension };
}

/** The margins under the model. */
interface Margins {
  /** μ. */
  readonly means: Float64Array;
  /** Δ = ∂μ/∂θ, a row for each set. */
  readonly derivatives: Float64Array;
  /** By set, then node: Π P. */
  readonly products: readonly Float64Array[];
}

export function marginsOf(curves: Curves, { sets }: ItemSets): Margins {
  const { nodes, weights, yes, no } = curves;
  const q = yes.length;
  const products = rowsOfZeros(sets.length, nodes.length);
  const derivatives = new Float64Array(sets.length * 2 * q);
  const means = Float64Array.from(sets, (set, a) => {
    const product = products[a].fill(1);
    for (const item of set) for (let k = 0; k < nodes.length; k++) product[k] *= yes[item][k];
    for (const item of set) {
      for (let k = 0; k < nodes.length; k++) {
        const term = weights[k] * product[k] * no[item][k];
        derivatives[2 * q * a + item] += term;
        derivatives[2 * q * a + q + item] += term * nodes[k];
      }
    }
    return dot(weights, product);
  });
  return { means, derivatives: tieColumns(derivatives, curves), products };
}

/** The lower triangle of Ξ, the covariance of the sets' indicators: μ(A ∪ B) − μ(A) μ(B). */
export function marginCovariance(
  { weights, yes }: Curves,
  { sets, firstExtension }: ItemSets,
  { means, products }: Margins,
): Float64Array {
  const covariance = new Float64Array(sets.length ** 2);
  const q = yes.length;
  const pairAt = (first: number, second: number): number => firstExtension[first] + second - first - 1;
  const weighted = new Float64Array(weights.length);
  const isInA = new Uint8Array(q);
  for (let a = 0; a < sets.length; a++) {
    for (let k = 0; k < weighted.length; k++) weighted[k] = products[a][k] * weights[k];
    isInA.fill(0);
    for (const item of sets[a]) isInA[item] = 1;
    for (let b = 0; b <= a; b++) {
      // Items i < j < k < l split into pairs in three ways, which share an integral. That of jk with il is met first.
      if (sets[a].length === 2 && b >= q && sets[b][0] < sets[a][0] && sets[b][1] < sets[a][1] && !isInA[sets[b][1]]) {
        const inner = pairAt(Math.min(sets[a][0], sets[b][1]), Math.max(sets[a][0], sets[b][1]));
        const outer = pairAt(sets[b][0], sets[a][1]);
        const joint = covariance[inner * sets.length + outer] + means[inner] * means[outer];
        covariance[a * sets.length + b] = joint - means[a] * means[b];
        continue;
      }
      // The items of B that are not in A form a set of the list, or none.
      let rest = -1;
      let last = -1;
      for (const item of sets[b]) {
        if (isInA[item]) continue;
        rest = rest < 0 ? item : firstExtension[rest] + item - last - 1;
        last = item;
      }
      covariance[a * sets.length + b] = (rest < 0 ? means[a] : dot(weighted, products[rest])) - means[a] * means[b];
    }
  }
  return covariance;
}
