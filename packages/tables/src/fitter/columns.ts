import { dot, setBits, sum } from "@x/core";
import { partKey, termKey } from "../formula/terms.js";
import { gatherMargins, levelAt, offsets, type Shape, spreadEffects } from "./axes.js";
import { GramFactor } from "./gram-factor.js";
import type { TableTerm } from "./hierarchy.js";
import type { NumericPart } from "./numeric-parts.js";

/** The columns that share one product of numeric parts. */
interface Group {
  /** `null` for the purely categorical columns. */
  readonly values: Float64Array | null;
  readonly members: number[];
}

/** How many columns a term has before any is dropped. */
export function widthOf({ mask }: Pick<TableTerm, "mask">, { sizes }: Shape): number {
  return setBits(mask).reduce((product, v) => product * (sizes[v] - 1), 1);
}

/**
 * A model matrix X that is never built. A column is an indicator of some levels, none of them first, times a product
 * of numeric parts. Its slot is the cell with those levels and the first of every other variable, which is where
 * `gatherMargins` leaves its sum. So each product with X costs O(cells × variables) for a group.
 */
export class ModelColumns {
  /** The first column of each term. Within a term the first variable runs fastest. */
  readonly starts: number[] = [];
  readonly count: number;
  private readonly slots: number[] = [];
  private readonly masks: number[] = [];
  private readonly groups: Group[];
  private readonly work: Float64Array;
  private pairs?: Int32Array;

  constructor(
    readonly shape: Shape,
    terms: readonly TableTerm[],
    parts: ReadonlyMap<string, NumericPart>,
  ) {
    const groups = new Map<string, Group>();
    for (const { mask, numeric } of terms) {
      const group = groups.get(termKey(numeric)) ?? {
        values: product(numeric.map((part) => (parts.get(partKey(part)) as NumericPart).values)),
        members: [],
      };
      groups.set(termKey(numeric), group);
      this.starts.push(this.slots.length);
      const axes = setBits(mask).reverse();
      const strides = axes.map((v) => shape.strides[v]);
      const sizes = axes.map((v) => shape.sizes[v] - 1);
      if (sizes.includes(0)) continue;
      for (const offset of offsets(sizes, strides)) {
        group.members.push(this.slots.length);
        this.slots.push(offset + sum(strides));
        this.masks.push(mask);
      }
    }
    this.groups = [...groups.values()];
    this.count = this.slots.length;
    this.work = new Float64Array(shape.cellCount);
  }

  /** Xb. */
  times(coefficients: ArrayLike<number>, out: Float64Array = new Float64Array(this.work.length)): Float64Array {
    for (const { values, members } of this.groups) {
      if (values && members.length === 1) {
        for (let i = 0, b = coefficients[members[0]]; i < out.length; i++) out[i] += b * values[i];
        continue;
      }
      const effects = (values ? this.work : out).fill(0);
      for (const j of members) effects[this.slots[j]] = coefficients[j];
      spreadEffects(this.shape, effects);
      if (values) for (let i = 0; i < out.length; i++) out[i] += effects[i] * values[i];
    }
    return out;
  }

  /** X′v. */
  transposeTimes(vector: Float64Array, out: Float64Array = new Float64Array(this.count)): Float64Array {
    for (const group of this.groups) {
      const margins = this.margins(vector, group, this.groups[0], group.members.length === 1);
      for (const j of group.members) out[j] = margins[this.slots[j]];
    }
    return out;
  }

  /** The lower triangle of X′ diag(weights) X. */
  gram(weights: Float64Array, out: Float64Array = new Float64Array(this.count ** 2)): Float64Array {
    const { count } = this;
    const pairs = this.pairSlots();
    this.eachPair((first, second, isScalar) => {
      const margins = this.margins(weights, first, second, isScalar);
      for (const i of first.members) {
        for (const j of second.members) {
          if (first === second && j > i) break;
          const entry = i > j ? i * count + j : j * count + i;
          out[entry] = pairs[entry] < 0 ? 0 : margins[pairs[entry]];
        }
      }
    });
    return out;
  }

  /** x′Vx for the row x of every cell. */
  quadraticForms(matrix: Float64Array): Float64Array {
    const { count, work } = this;
    const pairs = this.pairSlots();
    const forms = new Float64Array(work.length);
    this.eachPair((first, second) => {
      work.fill(0);
      for (const i of first.members) {
        for (const j of second.members) {
          const slot = pairs[i > j ? i * count + j : j * count + i];
          if (slot >= 0) work[slot] += (first === second ? 1 : 2) * matrix[i * count + j];
        }
      }
      spreadEffects(this.shape, work);
      const [f, g] = [first.values, second.values];
      for (let i = 0; i < forms.length; i++) forms[i] += work[i] * (f ? f[i] : 1) * (g ? g[i] : 1);
    });
    return forms;
  }

  /** One row of X. */
  row(cell: number): Float64Array {
    const row = new Float64Array(this.count);
    for (const { values, members } of this.groups) {
      for (const j of members) {
        if (this.within(cell, this.masks[j]) === this.slots[j]) row[j] = values ? values[cell] : 1;
      }
    }
    return row;
  }

  /** The dependence among the columns on the cells marked 1. Rounding grows with the cells, hence the absolute part. */
  span(cells: Float64Array, known?: Uint8Array): GramFactor {
    return new GramFactor(this.gram(cells), this.count, { relative: 1e-10, absolute: 2e-13 }, known);
  }

  /** The factor of X′ diag(weights) X. It passes over more than `aliased` only if no digit of a pivot is left. */
  factor(weights: Float64Array, aliased: Uint8Array, buffer?: Float64Array): GramFactor {
    return new GramFactor(this.gram(weights, buffer), this.count, WEIGHTED, aliased);
  }

  private eachPair(visit: (first: Group, second: Group, isScalar: boolean) => void): void {
    const { groups } = this;
    for (let g = 0; g < groups.length; g++) {
      for (let h = 0; h <= g; h++)
        visit(groups[g], groups[h], groups[g].members.length * groups[h].members.length === 1);
    }
  }

  /** All margins of a vector times the numeric parts of two groups; only the grand total if `isScalar`. */
  private margins(vector: Float64Array, { values: f }: Group, { values: g }: Group, isScalar: boolean): Float64Array {
    const { work } = this;
    if (f) for (let i = 0; i < work.length; i++) work[i] = vector[i] * f[i];
    else work.set(vector);
    if (isScalar) {
      work[0] = g ? dot(work, g) : sum(work);
      return work;
    }
    if (g) for (let i = 0; i < work.length; i++) work[i] *= g[i];
    gatherMargins(this.shape, work);
    return work;
  }

  /** The slot of the product of each two columns, or −1 where they name different levels of a variable. */
  private pairSlots(): Int32Array {
    if (this.pairs) return this.pairs;
    const { count, slots, masks } = this;
    this.pairs = new Int32Array(count * count);
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        const shared = masks[i] & masks[j];
        const overlap = this.within(slots[i], shared);
        this.pairs[i * count + j] = overlap === this.within(slots[j], shared) ? slots[i] + slots[j] - overlap : -1;
      }
    }
    return this.pairs;
  }

  /** A cell with every variable outside a mask put at its first level. */
  private within(cell: number, mask: number): number {
    let slot = 0;
    for (let rest = mask; rest; rest &= rest - 1) {
      const v = 31 - Math.clz32(rest & -rest);
      slot += levelAt(this.shape, cell, v) * this.shape.strides[v];
    }
    return slot;
  }
}

export const WEIGHTED = { relative: 1e-15, absolute: 0 };

function product(factors: readonly Float64Array[]): Float64Array | null {
  return factors.length === 0 ? null : factors.reduce((all, next) => all.map((value, cell) => value * next[cell]));
}
