import { chiSquaredTest, type Test, type Warning } from "@x/core";
import { formulaText } from "../fitter/hierarchy.js";
import type { LoglinearFit, LoglinearModel } from "../fitter/model.js";
import { nestedDf } from "../fitter/nested.js";
import { type Part, partKey, type Term, termKey, termLabel } from "../formula/terms.js";
import { type Analysis, warningsOfModel } from "./analysis.js";

export const DIRECTIONS = ["backward", "forward", "both"] as const;
export const CRITERIA = ["aic", "bic", "test"] as const;

/** The `difference` test of dropping one term. */
export interface LoglinearTermTest extends Test {
  readonly term: string;
}

/** One move of a stepwise search. */
export interface LoglinearStep {
  readonly action: "add" | "drop";
  readonly term: string;
  /** The criterion after the move: for `"test"`, the p-value of dropping the term. */
  readonly value: number;
}

/** How a stepwise search goes. */
export interface SearchRule {
  readonly direction: (typeof DIRECTIONS)[number];
  readonly criterion: (typeof CRITERIA)[number];
  readonly significance: number;
  /** The largest model; saturated if there is none. */
  readonly limit?: LoglinearModel;
}

interface Move {
  readonly action: LoglinearStep["action"];
  readonly term: Term;
  readonly formula: string;
}

/** The models one term away from a fit. */
export class Neighbours {
  /** Doubts about any model that was tried; one for each code. */
  readonly warnings: Warning[] = [];
  private readonly names: string[];

  constructor(private readonly analysis: Analysis) {
    this.names = analysis.input.table.variables.map(({ name }) => name);
  }

  termTests(fit: LoglinearFit): LoglinearTermTest[] {
    return this.drops(fit.model.terms, 1).map((move) => ({
      term: termLabel(move.term),
      ...dropTest(this.fitMove(move, fit), fit),
    }));
  }

  /** Takes the best move while it improves on the criterion. Only scores are kept, since fits may be large. */
  search(start: LoglinearFit, rule: SearchRule): { fit: LoglinearFit; steps: LoglinearStep[] } {
    const { direction, criterion, significance, limit } = rule;
    const known = new Map<string, number>();
    const steps: LoglinearStep[] = [];
    for (let fit = start; ; ) {
      const { terms } = fit.model;
      const score = (move: Move): number => {
        // At 0 df the two fits are the same, so the term can go.
        if (criterion === "test") return -(dropTest(this.fitMove(move, fit), fit).pValue ?? 1);
        const value = known.get(move.formula) ?? this.analysis.likelihood(this.fitMove(move, fit))[criterion];
        known.set(move.formula, value);
        return value;
      };
      const moves = [
        ...(direction === "forward" ? [] : this.drops(terms, 2)),
        ...(direction === "backward"
          ? []
          : this.additions(terms, limit?.terms ?? this.grown(terms, start.model.terms))),
      ];
      let best: Move | undefined;
      let least = criterion === "test" ? -significance : this.analysis.likelihood(fit)[criterion];
      for (const move of moves) {
        const value = score(move);
        if (value < least - 1e-11 * Math.abs(least)) [best, least] = [move, value];
      }
      if (!best) return { fit, steps };
      steps.push({ action: best.action, term: termLabel(best.term), value: criterion === "test" ? -least : least });
      fit = this.fitMove(best, fit);
    }
  }

  private fitMove({ formula }: Move, from: LoglinearFit): LoglinearFit {
    const fit = this.analysis.fit(this.analysis.model(formula), from);
    const fresh = warningsOfModel(fit).filter(({ code }) => this.warnings.every((seen) => seen.code !== code));
    this.warnings.push(...fresh);
    return fit;
  }

  private drops(terms: readonly Term[], leastParts: number): Move[] {
    return maximalTerms(terms)
      .filter((term) => term.length >= leastParts)
      .map((term) => ({ action: "drop", term, formula: this.write(terms.filter((other) => other !== term)) }));
  }

  private additions(terms: readonly Term[], candidates: readonly Term[]): Move[] {
    const keys = new Set(terms.map(termKey));
    const isIn = (term: Term): boolean => keys.has(termKey(term)) || isImplied(term, keys);
    return candidates
      .filter((term) => !isIn(term) && subTerms(term).every(isIn))
      .map((term) => ({ action: "add", term, formula: this.write([...terms, term]) }));
  }

  /** The categorical terms that have one variable more than a term of the model, and those of the first model. */
  private grown(terms: readonly Term[], first: readonly Term[]): Term[] {
    const longer = terms
      .filter((term) => term.every((part) => this.isFactor(part)))
      .flatMap((term) => {
        const later = this.names.slice(this.names.indexOf(term.at(-1)?.name as string) + 1);
        return later.map((name): Term => [...term, { kind: "column", name }]);
      });
    return [...longer, ...first.filter((term) => !term.every((part) => this.isFactor(part)))];
  }

  /** One formula for each model, whatever the path to it. */
  private write(terms: readonly Term[]): string {
    const place = (term: Term): string => term.map(({ name }) => String(100 + this.names.indexOf(name))).join();
    const written = maximalTerms(terms)
      .sort((a, b) => (place(a) + termKey(a) < place(b) + termKey(b) ? -1 : 1))
      .map((parts) => ({ parts, numeric: parts.filter((part) => !this.isFactor(part)) }));
    return formulaText(written);
  }

  private isFactor({ kind, name }: Part): boolean {
    return kind === "column" && this.names.includes(name);
  }
}

function dropTest(smaller: LoglinearFit, larger: LoglinearFit): Test {
  return chiSquaredTest(Math.max(0, smaller.objective - larger.objective), nestedDf(smaller, larger.model));
}

function subTerms(term: Term): Term[] {
  return term.map((part) => term.filter((other) => other !== part));
}

/** Whether the model holds the term with a factor in place of one of its scores, as `a` holds `score(a)`. */
function isImplied(term: Term, keys: ReadonlySet<string>): boolean {
  return term.some((part) => {
    if (part.kind !== "score") return false;
    const factor: Part = { kind: "column", name: part.name };
    const rest = term.filter((other) => other !== part && partKey(other) !== partKey(factor));
    return keys.has(termKey([...rest, factor])) || isImplied([...rest, factor], keys);
  });
}

/** The terms that no other contains, be it by its parts or by a factor for a score. */
function maximalTerms(terms: readonly Term[]): Term[] {
  const keys = new Set(terms.map(termKey));
  const own = terms.filter((term) => !isImplied(term, keys));
  const contained = new Set(own.flatMap(subTerms).map(termKey));
  return own.filter((term) => term.length > 0 && !contained.has(termKey(term)));
}
