/** One ingredient of a term: a column, the scores of a variable's levels, or whether two variables' labels agree. */
export type Part =
  | { readonly kind: "column" | "score"; readonly name: string }
  | { readonly kind: "same"; readonly name: string; readonly other: string };

/** A main effect, or the interaction of several parts. */
export type Term = readonly Part[];

/** The right-hand side of a model, multiplied out. */
export interface Formula {
  readonly intercept: boolean;
  /** By rising number of parts, then as written. The parts of a term are in order of first appearance, as in R. */
  readonly terms: readonly Term[];
}

export const INTERCEPT = "(Intercept)";

/** The most terms that a model may have: the saturated model of 14 variables fits. */
export const MOST_TERMS = 20_000;

/** A part as results name it. `spell` writes a column's name. */
export function partLabel(part: Part, spell: (name: string) => string = String): string {
  if (part.kind === "same") return `same(${spell(part.name)},${spell(part.other)})`;
  return part.kind === "score" ? `score(${spell(part.name)})` : spell(part.name);
}

/** A term as results name it, such as `a:score(b)`. */
export function termLabel(term: Term): string {
  return term.map((part) => partLabel(part)).join(":");
}

/** Text that two parts share just when they are the same. */
export function partKey(part: Part): string {
  return JSON.stringify(part.kind === "same" ? [part.kind, ...[part.name, part.other].sort()] : [part.kind, part.name]);
}

/** Text that two terms share just when they have the same parts. */
export function termKey(term: Term): string {
  return term.map(partKey).sort().join("");
}

/**
 * A column's name as a formula must spell it.
 *
 * @example
 * formulaName("eye colour"); // => "`eye colour`"
 */
export function formulaName(name: string): string {
  if (/^[\p{L}_][\p{L}\p{M}\p{N}_.]*$/u.test(name)) return name;
  const mark = ["`", '"'].find((candidate) => !name.includes(candidate)) ?? "'";
  return mark + name + mark;
}

/**
 * The columns that some formulas use, in order of first appearance.
 *
 * @example
 * formulaColumns([parseFormula("a*b"), parseFormula("a + score(c)")]); // => ["a", "b", "c"]
 */
export function formulaColumns(formulas: readonly Formula[]): string[] {
  const parts = formulas.flatMap(({ terms }) => terms.flat());
  return [...new Set(parts.flatMap((part) => (part.kind === "same" ? [part.name, part.other] : [part.name])))];
}

/** The names of a term's columns from those of each part, with the first part running fastest, as in R. */
export function crossNames(pieces: readonly string[][]): string[] {
  return pieces.reduce((names, next) => next.flatMap((piece) => names.map((name) => `${name}:${piece}`)));
}
