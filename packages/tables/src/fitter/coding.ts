import { RandomStream, setBits, type Variable } from "@x/core";
import { crossNames, INTERCEPT, partKey, partLabel, termLabel } from "../formula/terms.js";
import { type ModelColumns, widthOf } from "./columns.js";
import type { GramFactor } from "./gram-factor.js";
import type { TableTerm } from "./hierarchy.js";
import type { NumericPart } from "./numeric-parts.js";

/** How factors are coded: against their first level, or as effects that add to zero. */
export type Contrasts = "reference" | "sum";

/** What a coding is made from. */
interface CodingSources {
  readonly variables: readonly Variable[];
  readonly terms: readonly TableTerm[];
  readonly columns: ModelColumns;
  readonly parts: ReadonlyMap<string, NumericPart>;
  readonly contrasts: Contrasts;
  /** The dependence among the columns on the complete table, if there can be any. */
  readonly complete?: GramFactor;
  /** For a user's matrix: drop the intercept, not one of its columns, where those span a constant. */
  readonly sparesColumns: boolean;
}

/**
 * The linear map from the coefficients that are fitted (first levels as references, numeric parts standardised) to
 * those that are reported. Each part is recoded by one pass, which moves a share of a term to the term below it.
 */
export class Coding {
  readonly names: string[];
  /** The terms that no other contains and that have no column left. */
  readonly idleTerms: string[];
  readonly isIdentity: boolean;
  private readonly kept: number[];
  private readonly passes: ((vector: Float64Array) => void)[];
  /** Relations among the reported columns, each scaled to 1 at the column that it removes. */
  private readonly folds: { column: number; relation: Float64Array }[] = [];

  constructor(private readonly sources: CodingSources) {
    const { terms, columns, complete } = sources;
    this.passes = passesOf(sources);
    for (let j = 0; j < columns.count; j++) if (complete?.aliased[j]) this.addFold(j, complete.relation(j));
    const dropped = new Set(this.folds.map(({ column }) => column));
    const names = terms.flatMap((term) => columnNames(term, sources));
    this.kept = names.map((_, j) => j).filter((j) => !dropped.has(j));
    this.names = this.kept.map((j) => names[j]);
    this.isIdentity = this.passes.length === 0;
    const live = new Set(this.kept.map((j) => this.termOf(j)));
    this.idleTerms = terms
      .filter(({ isMaximal, numeric }, t) => isMaximal && numeric.length > 0 && !live.has(t))
      .map(({ parts }) => termLabel(parts));
  }

  report(coefficients: Float64Array): Float64Array {
    if (this.isIdentity) return coefficients;
    const all = this.recode(coefficients);
    const kept = new Float64Array(this.kept.length);
    for (let j = 0; j < kept.length; j++) kept[j] = all[this.kept[j]];
    return kept;
  }

  /** 1 for each reported coefficient that no relation among the columns on some cells involves. */
  estimable(span: GramFactor | undefined): Uint8Array {
    const flags = new Uint8Array(this.kept.length).fill(1);
    if (!span || span.rank === this.kept.length) return flags;
    const units = this.units();
    for (let j = 0; j < span.aliased.length; j++) {
      if (!span.aliased[j]) continue;
      const relation = this.recode(span.relation(j));
      for (const [i, column] of this.kept.entries())
        if (Math.abs(relation[column]) > 1e-9 * units[column]) flags[i] = 0;
    }
    return flags;
  }

  private recode(coefficients: Float64Array): Float64Array {
    const vector = coefficients.slice();
    for (const pass of this.passes) pass(vector);
    for (const { column, relation } of this.folds) {
      const share = vector[column];
      if (share !== 0) for (let j = 0; j < vector.length; j++) vector[j] -= share * relation[j];
    }
    return vector;
  }

  /** The size of each reported coefficient when the fitted ones are of size 1: the yardstick for rounding. */
  private units(): Float64Array {
    const random = new RandomStream();
    const units = new Float64Array(this.sources.columns.count);
    for (let probe = 0; probe < 4; probe++) {
      const image = this.recode(units.map(() => random.normal()));
      for (let j = 0; j < units.length; j++) units[j] = Math.max(units[j], Math.abs(image[j]));
    }
    return units;
  }

  /** Recoding mixes a term only into earlier ones, so the last column of the relation lies in the same term. */
  private addFold(aliased: number, fitted: Float64Array): void {
    const { columns, terms, sparesColumns } = this.sources;
    const relation = this.recode(fitted);
    const t = this.termOf(aliased);
    const own = relation.subarray(columns.starts[t], columns.starts[t] + widthOf(terms[t], columns.shape));
    const largest = own.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const last = columns.starts[t] + own.findLastIndex((value) => Math.abs(value) > 1e-7 * largest);
    const column = sparesColumns && Math.abs(relation[0]) > 1e-9 * this.units()[0] ? 0 : last;
    const pivot = relation[column];
    this.folds.push({ column, relation: relation.map((value) => value / pivot) });
  }

  private termOf(column: number): number {
    return this.sources.columns.starts.findLastIndex((start) => start <= column);
  }
}

function passesOf({ variables, terms, columns, parts, contrasts }: CodingSources): ((vector: Float64Array) => void)[] {
  const { starts, shape } = columns;
  const byPart = new Map<string, ((vector: Float64Array) => void)[]>();
  for (const [t, term] of terms.entries()) {
    const width = widthOf(term, shape);
    for (const [p, part] of term.parts.entries()) {
      const [own, below, numeric] = [starts[t], starts[term.below[p]], parts.get(partKey(part))];
      if (!numeric && (contrasts === "reference" || width === 0)) continue;
      const v = variables.findIndex(({ name }) => name === part.name);
      const step = numeric ? 1 : widthOf({ mask: term.mask & ((1 << v) - 1) }, shape);
      const passes = byPart.get(partKey(part)) ?? [];
      byPart.set(partKey(part), passes);
      passes.push((vector) =>
        numeric
          ? uncentre(vector, own, below, width, numeric)
          : toEffects(vector, own, below, width, step, shape.sizes[v]),
      );
    }
  }
  return [...byPart.values()].flat();
}

function uncentre(vector: Float64Array, own: number, below: number, width: number, part: NumericPart): void {
  for (let j = 0; j < width; j++) {
    vector[own + j] /= part.scale;
    vector[below + j] -= part.centre * vector[own + j];
  }
}

/** Along one factor, turns the contrasts (0, b₂, …) into their deviations from their mean, without the last. */
function toEffects(vector: Float64Array, own: number, below: number, width: number, step: number, size: number): void {
  for (let line = 0; line < width / (size - 1); line++) {
    const first = own + (line % step) + (line - (line % step)) * (size - 1);
    let mean = 0;
    for (let level = 0; level < size - 1; level++) mean += vector[first + level * step] / size;
    for (let level = size - 2; level > 0; level--)
      vector[first + level * step] = vector[first + (level - 1) * step] - mean;
    vector[first] = -mean;
    vector[below + line] += mean;
  }
}

function columnNames({ parts, numeric, mask }: TableTerm, { variables, contrasts }: CodingSources): string[] {
  if (parts.length === 0) return [INTERCEPT];
  const factors = setBits(mask).map((v) => variables[v]);
  const pieces = parts.map((part) => {
    if (numeric.includes(part)) return [partLabel(part)];
    const levels = factors.find(({ name }) => name === part.name)?.levels ?? [];
    return (contrasts === "sum" ? levels.slice(0, -1) : levels.slice(1)).map((level) => `${part.name}=${level}`);
  });
  return crossNames(pieces);
}
