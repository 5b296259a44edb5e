import { quote, suggest, type Variable, XstatError } from "@x/core";
import { type Formula, formulaName, MOST_TERMS, type Part, partKey, partLabel, type Term } from "../formula/terms.js";

/** A term of a loglinear model. */
export interface TableTerm {
  /** In the order of the table's variables; covariates last. */
  readonly parts: Term;
  /** The variables that enter as factors. */
  readonly mask: number;
  readonly numeric: Term;
  /** For each part, the position of the term that lacks it. */
  readonly below: readonly number[];
  /** Whether no other term contains it. */
  readonly isMaximal: boolean;
}

/**
 * The intercept and a formula's terms with all their sub-terms: by number of parts, with purely categorical terms
 * first and in the order of the variables, and the others as written.
 */
export function hierarchyOf(
  formula: Formula,
  variables: readonly Variable[],
  covariates: readonly string[],
  option: string,
): TableTerm[] {
  if (!formula.intercept) {
    const reason = `A loglinear model always has an intercept. Take the 0 or -1 out of \`${option}\`.`;
    throw new XstatError("invalid-option", reason);
  }
  const names = variables.map(({ name }) => name);
  const parts = orderedParts(formula, names, covariates, option);
  const numbers = new Map(parts.map((part, p) => [partKey(part), p]));
  const axes = parts.map((part) => (part.kind === "column" ? names.indexOf(part.name) : -1));
  const found = new Map<string, number[]>([["", []]]);
  const contained = new Set<string>();
  const without = (term: number[], p: number): number[] => term.filter((other) => other !== p);
  const tooMany = (): never => {
    const reason = `With their sub-terms, \`${option}\` has over ${MOST_TERMS} terms. Use lower interactions.`;
    throw new XstatError("too-large", reason);
  };
  const visit = (term: number[]): void => {
    if (found.has(term.join())) return;
    if (2 ** term.length > MOST_TERMS || found.size > MOST_TERMS) tooMany();
    for (const p of term.toReversed()) {
      visit(without(term, p));
      contained.add(without(term, p).join());
    }
    found.set(term.join(), term);
  };
  for (const term of formula.terms) visit(term.map((part) => numbers.get(partKey(part)) ?? 0).sort((a, b) => a - b));

  const hasNumbers = (term: number[]): number => Number(term.some((p) => axes[p] < 0));
  const byVariables = (a: number[], b: number[]): number => a.map((p, k) => p - b[k]).find(Boolean) ?? 0;
  const terms = [...found.values()].sort(
    (a, b) => a.length - b.length || hasNumbers(a) - hasNumbers(b) || (hasNumbers(a) ? 0 : byVariables(a, b)),
  );
  const positions = new Map(terms.map((term, t) => [term.join(), t]));
  return terms.map((term) => ({
    parts: term.map((p) => parts[p]),
    mask: term.reduce((mask, p) => (axes[p] < 0 ? mask : mask | (1 << axes[p])), 0),
    numeric: term.filter((p) => axes[p] < 0).map((p) => parts[p]),
    below: term.map((p) => positions.get(without(term, p).join()) ?? 0),
    isMaximal: !contained.has(term.join()),
  }));
}

function orderedParts(formula: Formula, names: string[], covariates: readonly string[], option: string): Part[] {
  const axis = (name: string, known: readonly string[]): number => {
    if (known.includes(name)) return known.indexOf(name);
    const reason = `\`${option}\` names ${quote(name)}, which is an unknown variable: it is not in the table (\`vars\`). ${suggest(name, known)}`;
    throw new XstatError("unknown-column", reason);
  };
  const distinct = new Map(formula.terms.flat().map((part) => [partKey(part), part]));
  const placed = [...distinct.values()].map((part): [Part, number] => {
    if (part.kind === "column") return [part, axis(part.name, [...names, ...covariates])];
    if (part.kind !== "same") return [part, axis(part.name, names) + 0.25];
    const [first, second] = [axis(part.name, names), axis(part.other, names)].sort((a, b) => a - b);
    return [{ kind: "same", name: names[first], other: names[second] }, first + 0.5 + second / 100];
  });
  return placed.sort((a, b) => a[1] - b[1]).map(([part]) => part);
}

/** A model as a formula of its highest terms, such as `a*b + c`. */
export function formulaText(terms: readonly Pick<TableTerm, "parts" | "numeric">[]): string {
  const written = terms
    .toSorted((a, b) => Number(a.numeric.length > 0) - Number(b.numeric.length > 0) || b.parts.length - a.parts.length)
    .map(({ parts, numeric }) =>
      parts.map((part) => partLabel(part, formulaName)).join(numeric.length > 0 ? ":" : "*"),
    );
  return written.join(" + ") || "1";
}
