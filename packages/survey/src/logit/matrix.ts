import { gather, subMatrix } from "@x/core";
import type { Sink } from "../variance/sparse-vector.js";
import {
  crossFactors,
  crossMixed,
  crossTriples,
  type FactorTerm,
  predictFactor,
  predictTriple,
  sumByCode,
  sumFactor,
  sumTriple,
  type Term,
} from "./kernels.js";
import { type Patterns, pickTerm } from "./patterns.js";

/** Rows are taken in blocks that stay in the cache while every pair of terms is visited. */
const BLOCK = 1024;

const isFactor = (term: Term): term is FactorTerm => term.columns !== null;

/** A model matrix of `count` columns, held term by term. Only the `free` columns have coefficients. */
export class TermMatrix {
  readonly terms: readonly Term[];
  readonly count: number;
  readonly free: readonly number[];
  readonly patterns?: Patterns;
  /** The terms that `patterns` holds, with a row for each pattern. */
  private readonly shared?: TermMatrix;
  /** The other terms. Those of one column go in threes, which share their loads; fillers go to slot 0. */
  private readonly numeric: readonly Term[];
  private readonly triples: readonly (readonly Term[])[];
  private readonly factors: readonly FactorTerm[];

  constructor(
    terms: readonly Term[],
    count: number,
    patterns?: Patterns,
    free: readonly number[] = Array.from({ length: count }, (_, j) => j),
  ) {
    this.terms = terms;
    this.count = count;
    this.free = free;
    this.patterns = patterns;
    this.shared = patterns && new TermMatrix(patterns.terms, count);
    const own = terms.filter((_, t) => !patterns?.held.includes(t));
    const numeric = own.filter((term) => !isFactor(term));
    this.numeric = numeric;
    this.triples = Array.from({ length: Math.ceil(numeric.length / 3) }, (_, t) =>
      [0, 1, 2].map((k) => numeric[3 * t + k] ?? { first: -1, columns: null, values: numeric[3 * t].values }),
    );
    this.factors = own.filter(isFactor);
  }

  /** Whether `information` takes only a pass or two over the rows. */
  get isLight(): boolean {
    return this.triples.length <= 1 && this.factors.length === 0;
  }

  /** Xβ. */
  predict(
    coefficients: Float64Array,
    into: Float64Array = new Float64Array(this.terms[0].values.length),
  ): Float64Array {
    const slots = new Float64Array(this.count + 1);
    for (let j = 0; j < this.free.length; j++) slots[this.free[j] + 1] = coefficients[j];
    if (this.shared && this.patterns) gather(this.shared.predict(slots.subarray(1)), this.patterns.codes, into);
    else into.fill(0);
    for (const triple of this.triples) predictTriple(triple, slots, into);
    for (const term of this.factors) predictFactor(term, slots, into);
    return into;
  }

  /** X′v. */
  products(vector: Float64Array): Float64Array {
    const slots = new Float64Array(this.count + 1);
    if (this.shared) slots.set(this.shared.products(this.byPattern(vector)), 1);
    for (const triple of this.triples) sumTriple(triple, vector, slots);
    for (const term of this.factors) sumFactor(term, vector, slots);
    return Float64Array.from(this.free, (column) => slots[column + 1]);
  }

  /** X′ diag(weights) X. */
  information(weights: Float64Array): Float64Array {
    const order = this.count + 1;
    const slots = new Float64Array(order * order);
    this.addPairs(weights, slots);
    for (let i = 1; i < order; i++) {
      for (let j = 1; j < i; j++) {
        slots[i * order + j] += slots[j * order + i];
        slots[j * order + i] = slots[i * order + j];
      }
    }
    const chosen = this.free.map((column) => column + 1);
    return subMatrix(slots, order, chosen, chosen);
  }

  /** Adds a multiple of one row to a vector that has a place for every column, free or not. */
  addRow(row: number, factor: number, into: Sink): void {
    for (let t = 0; t < this.terms.length; t++) {
      const { first, columns, values } = this.terms[t];
      const column = columns ? columns[row] : first;
      if (column >= 0) into.add(column, factor * values[row]);
    }
  }

  /** Some of the rows. */
  pick(rows: Uint32Array): TermMatrix {
    const { terms, count, patterns, free } = this;
    const picked = patterns && {
      ...patterns,
      codes: new Int32Array(rows.length).map((_, i) => patterns.codes[rows[i]]),
    };
    return new TermMatrix(
      terms.map((term) => pickTerm(term, rows)),
      count,
      picked,
      free,
    );
  }

  private byPattern(vector: Float64Array, values?: Float64Array): Float64Array {
    const { codes, count } = this.patterns as Patterns;
    return sumByCode(codes, count, vector, values);
  }

  /** Adds the weighted product of each pair of columns, on one side of the diagonal or the other. */
  private addPairs(weights: Float64Array, slots: Float64Array): void {
    const { triples, factors, shared } = this;
    const order = this.count + 1;
    if (shared) {
      shared.addPairs(this.byPattern(weights), slots);
      for (const { first, values } of this.numeric)
        slots.set(shared.products(this.byPattern(weights, values)), (first + 1) * order + 1);
    }
    const held = factors.length > 0 ? (this.patterns?.held ?? []).map((t) => this.terms[t]) : [];
    const intercept = held.filter((term) => !isFactor(term));
    const constant = intercept.map((term) => [term, { ...term, first: -1 }, { ...term, first: -1 }]);
    const partners = [...factors, ...held.filter(isFactor)];
    for (let start = 0; start < weights.length; start += BLOCK) {
      const block = { weights, start, end: Math.min(start + BLOCK, weights.length), slots, order };
      for (let a = 0; a < triples.length; a++)
        for (let b = a; b < triples.length; b++) crossTriples(triples[a], triples[b], block);
      for (let a = 0; a < factors.length; a++) {
        for (const triple of [...triples, ...constant]) crossMixed(triple, factors[a], block);
        for (let b = a; b < partners.length; b++) crossFactors(factors[a], partners[b], block);
      }
    }
  }
}
