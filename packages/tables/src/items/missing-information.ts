import { crossProduct } from "@x/core";
import { CompleteSums } from "./complete-sums.js";
import type { Curves } from "./curves.js";
import { MISSING, type Patterns } from "./patterns.js";
import type { Posterior } from "./posterior.js";

const BLOCK = 256;

/**
 * Σ Cov(score | answers) over respondents. Given the trait x, the score is u − c on the answered items, with
 * u = (y, xy) and c = (P, xP). So the covariance is E[cc′] − E[c]E[c]′ + vz′ + zv′, where v = (0, y) and
 * z = Var(x) v/2 − Cov(x, c). E[cc′] is summed over nodes at the end, which spares a factor of Q for each pattern.
 */
export class MissingInformation {
  private readonly moments: Float64Array;
  private readonly z: Float64Array;
  private readonly skipped: Int32Array;
  /** E[c] of the patterns that have not yet been folded into `half`, and their counts. */
  private readonly means: Float64Array;
  private readonly meanCounts = new Float64Array(BLOCK);
  private waiting = 0;
  /** The sum so far is this plus its transpose. */
  private readonly half: Float64Array;
  /** For each pair i ≥ j, the respondents at each node who skipped both. */
  private skippingBoth?: Float64Array;
  private completeSums?: CompleteSums;

  constructor(
    private readonly curves: Curves,
    private readonly patterns: Patterns,
    private readonly posterior: Posterior,
  ) {
    const q = patterns.itemCount;
    this.moments = new Float64Array(3 * q);
    this.z = new Float64Array(2 * q);
    this.skipped = new Int32Array(q);
    this.means = new Float64Array(2 * q * Math.min(BLOCK, patterns.counts.length));
    this.half = new Float64Array(4 * q * q);
  }

  /** Adds the pattern that the posterior has just observed. */
  add(position: number): void {
    const { curves, patterns, posterior } = this;
    // Pooling costs about as much at the end as one pattern for each node.
    if (posterior.isComplete && patterns.counts.length > curves.nodes.length) {
      this.completeSums ??= new CompleteSums(curves, posterior);
      this.completeSums.add(patterns, position);
    } else this.addAlone(position);
  }

  private addAlone(position: number): void {
    const { moments, z, means, half, skipped, posterior } = this;
    const { itemCount: q, answers, counts } = this.patterns;
    const { mean, variance } = posterior;
    const count = counts[position];
    const row = 2 * q * this.waiting;
    posterior.expectCurves(moments);
    let gaps = 0;
    for (let i = 0; i < q; i++) {
      const answer = answers[position * q + i];
      const given = answer === MISSING ? 0 : 1;
      if (!given) skipped[gaps++] = i;
      means[row + i] = given * moments[i];
      means[row + q + i] = given * moments[q + i];
      z[i] = given * count * (mean * moments[i] - moments[q + i]);
      z[q + i] = given * count * ((answer * variance) / 2 + mean * moments[q + i] - moments[2 * q + i]);
    }
    for (let i = 0; i < q; i++) {
      if (answers[position * q + i] !== 1) continue;
      const start = (q + i) * 2 * q;
      for (let j = 0; j < 2 * q; j++) half[start + j] += z[j];
    }
    const size = this.curves.nodes.length;
    for (let u = 0; u < gaps; u++) {
      this.skippingBoth ??= new Float64Array(pairIndex(q, 0) * size);
      for (let v = 0; v <= u; v++) posterior.addTo(this.skippingBoth, pairIndex(skipped[u], skipped[v]) * size, count);
    }
    this.meanCounts[this.waiting++] = count;
    if (this.waiting === BLOCK) this.fold();
  }

  /** The sum, given the respondents at each node and those of them who skipped each item. */
  total(everyone: Float64Array, skipping: readonly Float64Array[]): Float64Array {
    const { half, skippingBoth } = this;
    this.fold();
    this.completeSums?.addTo(half);
    const { nodes, yes } = this.curves;
    const [q, width] = [yes.length, 2 * yes.length];
    const total = new Float64Array(half.length);
    for (let i = 0; i < q; i++) {
      for (let j = 0; j <= i; j++) {
        const start = pairIndex(i, j) * nodes.length;
        let plain = 0;
        let first = 0;
        let second = 0;
        for (let k = 0; k < nodes.length; k++) {
          const gone = skippingBoth ? skipping[i][k] + skipping[j][k] - skippingBoth[start + k] : 0;
          const term = (everyone[k] - gone) * yes[i][k] * yes[j][k];
          plain += term;
          first += term * nodes[k];
          second += term * nodes[k] * nodes[k];
        }
        for (const cell of [i * width + j, j * width + i]) {
          total[cell] = plain;
          total[cell + q] = first;
          total[cell + q * width] = first;
          total[cell + q * width + q] = second;
        }
      }
    }
    for (let i = 0; i < width; i++) {
      for (let j = 0; j < width; j++) total[i * width + j] += half[i * width + j] + half[j * width + i];
    }
    return total;
  }

  private fold(): void {
    const width = this.z.length;
    const products = crossProduct(this.means.subarray(0, this.waiting * width), width, this.meanCounts);
    for (let cell = 0; cell < products.length; cell++) this.half[cell] -= products[cell] / 2;
    this.waiting = 0;
  }
}

function pairIndex(larger: number, smaller: number): number {
  return (larger * (larger + 1)) / 2 + smaller;
}
