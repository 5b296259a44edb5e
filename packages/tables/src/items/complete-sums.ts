import { multiply, sum, transpose } from "@x/core";
import type { Curves } from "./curves.js";
import type { Patterns } from "./patterns.js";
import type { Posterior } from "./posterior.js";

/**
 * The terms vz′ − E[c]E[c]′/2 of `MissingInformation`, summed over complete patterns without taking any E[c]. Their
 * posteriors are tilts of one law, so the product of the masses at two nodes follows from that at the two in the middle.
 */
export class CompleteSums {
  /** Entry 2k sums the squared mass of node k, and entry 2k + 1 its product with the next one's. */
  private readonly middles: Float64Array;
  /** By item, then node: Σ y (E[x] − x) mass. */
  private readonly deviations: Float64Array;
  /** The lower triangle of Σ yy′ Var(x). */
  private readonly spreads: Float64Array;
  private readonly terms: Float64Array;
  private readonly ones: Int32Array;

  constructor(
    private readonly curves: Curves,
    private readonly posterior: Posterior,
  ) {
    const [q, size] = [curves.yes.length, curves.nodes.length];
    this.middles = new Float64Array(2 * size - 1);
    this.deviations = new Float64Array(q * size);
    this.spreads = new Float64Array(q * q);
    this.terms = new Float64Array(size);
    this.ones = new Int32Array(q);
  }

  /** Adds the pattern that the posterior has just observed. */
  add({ itemCount: q, answers, counts }: Patterns, position: number): void {
    const { middles, deviations, spreads, terms, ones } = this;
    const { mass, from, to, mean, variance } = this.posterior;
    const { nodes } = this.curves;
    const count = counts[position];
    for (let k = from; k < to; k++) {
      const weight = count * mass[k];
      terms[k] = weight * (mean - nodes[k]);
      middles[2 * k] += weight * mass[k];
      if (k + 1 < to) middles[2 * k + 1] += weight * mass[k + 1];
    }
    const spread = count * variance;
    for (let i = 0, oneCount = 0; i < q; i++) {
      if (answers[position * q + i] === 0) continue;
      ones[oneCount++] = i;
      const start = i * nodes.length;
      for (let k = from; k < to; k++) deviations[start + k] += terms[k];
      for (let u = 0; u < oneCount; u++) spreads[i * q + ones[u]] += spread;
    }
  }

  /** Adds the sums to a matrix that will be added to its own transpose. */
  addTo(half: Float64Array): void {
    const { nodes, yes } = this.curves;
    const [q, size] = [yes.length, nodes.length];
    const byCurve = new Float64Array(2 * q * size);
    for (let i = 0; i < q; i++) {
      for (let k = 0; k < size; k++) {
        byCurve[i * size + k] = yes[i][k];
        byCurve[(q + i) * size + k] = nodes[k] * yes[i][k];
      }
    }
    const byNode = transpose(byCurve, size);
    const squares = multiply(byCurve, multiply(this.massProducts(), byNode, size), size);
    for (let cell = 0; cell < half.length; cell++) half[cell] -= squares[cell];
    const crosses = multiply(this.deviations, byNode, size);
    for (let cell = 0; cell < crosses.length; cell++) half[2 * q * q + cell] += crosses[cell];
    for (let i = 0; i < q; i++) {
      for (let j = 0; j <= i; j++) half[(q + i) * 2 * q + q + j] += this.spreads[i * q + j] / (i === j ? 2 : 1);
    }
  }

  /** The lower triangle of Σ mass mass′, with half of its diagonal. */
  private massProducts(): Float64Array {
    const { middles } = this;
    const { rises } = this.posterior;
    const size = this.terms.length;
    const products = new Float64Array(size * size);
    const floor = 1e-20 * sum(middles);
    for (let s = 0; s < middles.length; s++) {
      for (let low = s >> 1, high = s - low, product = middles[s]; product > floor; low--, high++) {
        products[high * size + low] = low === high ? product / 2 : product;
        product = low > 0 && high < size - 1 ? (product * rises[high]) / rises[low - 1] : 0;
      }
    }
    return products;
  }
}
