import { setBits } from "@x/core";
import { countPositive, gatherMargins, Margin, offsets, positiveCells, type Shape } from "./axes.js";

/** The margins that a model's categorical terms fit. */
export class ModelMargins {
  /** Whether the fit has a closed form, which one cycle of `scale` reaches from a constant table. */
  readonly isDecomposable: boolean;
  /** The margins that no other contains; if decomposable, each meets the earlier ones within one of them. */
  readonly generators: readonly number[];
  private readonly made = new Map<number, Margin>();

  /** `masks` holds every subset of each of its members. */
  constructor(
    private readonly shape: Shape,
    private readonly masks: readonly number[],
  ) {
    const all = new Set(masks);
    const maximal = masks.filter((mask) => shape.sizes.every((_, v) => (mask >> v) & 1 || !all.has(mask | (1 << v))));
    const chain = maximal.length <= shape.sizes.length ? runningIntersection(maximal) : null;
    this.isDecomposable = chain !== null;
    this.generators = chain ?? maximal;
  }

  totals(values: Float64Array): Float64Array[] {
    return this.generators.map((mask) => this.margin(mask).totals(values));
  }

  /** One cycle of proportional fitting (Deming and Stephan 1940). Returns the largest relative change. */
  scale(fitted: Float64Array, targets: readonly Float64Array[]): number {
    let change = 0;
    for (const [g, mask] of this.generators.entries()) {
      const ratios = this.margin(mask).totals(fitted);
      for (let i = 0; i < ratios.length; i++) {
        ratios[i] = ratios[i] > 0 ? targets[g][i] / ratios[i] : 1;
        change = Math.max(change, Math.abs(ratios[i] - 1));
      }
      this.margin(mask).scale(fitted, ratios);
    }
    return change;
  }

  /** Puts 0 in `cells` under each marginal cell that holds no occupied one. */
  clearEmpty(cells: Float64Array, occupied: Float64Array): void {
    const gathered = occupied.slice();
    gatherMargins(this.shape, gathered);
    for (const mask of this.generators) {
      const margin = this.margin(mask);
      const strides = setBits(mask).map((v) => this.shape.strides[v]);
      const slots = offsets(margin.shape.sizes, strides);
      const totals = new Float64Array(slots.length);
      for (let i = 0; i < slots.length; i++) totals[i] = gathered[slots[i]];
      gatherMargins(margin.shape, totals, -1);
      if (totals.includes(0)) margin.scale(cells, positiveCells(totals));
    }
  }

  /**
   * The rank on some cells, by inclusion and exclusion of the marginal cells that they reach. It is exact for a
   * decomposable model on cells that only empty margins bound (Lauritzen 1996).
   */
  countParameters(cells: Float64Array): number {
    return this.signedMargins().reduce((rank, [margin, sign]) => rank + sign * countPositive(margin.totals(cells)), 0);
  }

  /** The leverages of a decomposable model at its fit: m (Σ 1/clique totals − Σ 1/separator totals). */
  leverages(fitted: Float64Array): Float64Array {
    const leverages = new Float64Array(fitted.length);
    for (const [margin, sign] of this.signedMargins()) {
      const shares = margin.totals(fitted).map((total) => (total > 0 ? sign / total : 0));
      const terms = margin.scale(fitted.slice(), shares);
      for (let i = 0; i < terms.length; i++) leverages[i] += terms[i];
    }
    return leverages;
  }

  /** The margins with their Möbius coefficients: 1 for a clique, and minus its multiplicity for a separator. */
  private signedMargins(): [Margin, number][] {
    const signs = new Map(this.masks.map((mask) => [mask, 1]));
    for (let v = 0; v < this.shape.sizes.length; v++) {
      for (const [mask, sign] of signs) {
        if ((mask >> v) & 1) signs.set(mask ^ (1 << v), (signs.get(mask ^ (1 << v)) ?? 0) - sign);
      }
    }
    return [...signs].filter(([, sign]) => sign !== 0).map(([mask, sign]) => [this.margin(mask), sign]);
  }

  private margin(mask: number): Margin {
    const margin = this.made.get(mask) ?? new Margin(this.shape, mask);
    this.made.set(mask, margin);
    return margin;
  }
}

/** Maximum cardinality search (Tarjan and Yannakakis 1984): the sets in a perfect order, or `null` if there is none. */
function runningIntersection(masks: readonly number[]): number[] | null {
  const [rest, chain]: number[][] = [[...masks], []];
  for (let covered = 0; rest.length > 0; ) {
    const overlaps = rest.map((mask) => setBits(mask & covered).length);
    const [next] = rest.splice(overlaps.indexOf(Math.max(...overlaps)), 1);
    const separator = next & covered;
    if (separator && !chain.some((mask) => (mask & separator) === separator)) return null;
    chain.push(next);
    covered |= next;
  }
  return chain;
}
