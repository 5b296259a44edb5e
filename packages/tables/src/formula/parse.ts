import { quote, XstatError } from "@x/core";
import { type Formula, MOST_TERMS, type Part, partKey } from "./terms.js";
import { type Token, tokenise, unreadable } from "./tokens.js";

/** The options of `parseFormula`. */
export interface FormulaOptions {
  /** The option that holds the formula, for messages. The default is `"model"`. */
  readonly option?: string;
  /** The columns that a dot stands for. Without them a dot is refused. */
  readonly dot?: readonly string[];
}

/** Terms in the order written, each as the rising numbers of its parts, under those numbers joined. */
type Terms = Map<string, readonly number[]>;

const MOST_DEPTH = 50;
const MOST_CHARACTERS = 100_000;
/** Parts handled while multiplying out: bounds the time even when few distinct terms come of it. */
const MOST_WORK = 3_000_000;

/**
 * Reads the right-hand side of a model in the notation of Wilkinson and Rogers (1973), as R does: `+`, `-`, `:`, `*`,
 * `/`, `^`, brackets, `1`, `0` and a dot, with `score(a)` and `same(a,b)`. Odd names go in backticks or quotes.
 *
 * @example
 * parseFormula("(a + b + c)^2 - a:b").terms.length; // => 5
 */
export function parseFormula(text: string, { option = "model", dot }: FormulaOptions = {}): Formula {
  if (typeof text !== "string" || text.trim() === "") {
    const reason = `\`${option}\` must be a formula such as "a*b + c", but it is ${quote(text)}.`;
    throw new XstatError("invalid-option", reason);
  }
  if (text.length > MOST_CHARACTERS) {
    throw new XstatError("too-large", `\`${option}\` is over ${MOST_CHARACTERS} characters long. Shorten it.`);
  }
  return new Parser(text, option, dot).formula();
}

class Parser {
  private readonly tokens: Token[];
  private readonly parts: Part[] = [];
  private readonly numbers = new Map<string, number>();
  private position = 0;
  private work = 0;
  private intercept = true;

  constructor(
    private readonly text: string,
    private readonly option: string,
    private readonly dot?: readonly string[],
  ) {
    this.tokens = tokenise(text.trim(), option);
  }

  formula(): Formula {
    this.take("~");
    const terms = [...this.sum(0).values()].sort((a, b) => a.length - b.length);
    if (this.next.kind !== "end") this.unexpected("+, * or :");
    return { intercept: this.intercept, terms: terms.map((term) => term.map((part) => this.parts[part])) };
  }

  private sum(depth: number): Terms {
    if (depth > MOST_DEPTH) this.refuse(`its brackets are over ${MOST_DEPTH} deep. Remove some.`);
    const terms: Terms = new Map();
    for (let sign = this.take("+", "-") ?? "+"; sign; sign = this.take("+", "-") ?? "") {
      if (depth === 0 && this.next.kind === "word" && /^[01]$/.test(this.next.text)) {
        this.intercept = (this.tokens[this.position++].text === "1") === (sign === "+");
      } else if (sign === "+") this.add(terms, this.product(depth).values());
      else for (const key of this.product(depth).keys()) terms.delete(key);
    }
    return terms;
  }

  private product(depth: number): Terms {
    const terms = this.interaction(depth);
    for (let sign = this.take("*", "/"); sign; sign = this.take("*", "/")) {
      const right = this.interaction(depth);
      const left = sign === "*" ? terms : this.merged(terms);
      const crossed = this.cross(left, right);
      if (sign === "*") this.add(terms, right.values());
      this.add(terms, crossed.values());
    }
    return terms;
  }

  private interaction(depth: number): Terms {
    let terms = this.power(depth);
    while (this.take(":")) terms = this.cross(terms, this.power(depth));
    return terms;
  }

  private power(depth: number): Terms {
    const base = this.atom(depth);
    if (!this.take("^")) return base;
    if (this.next.kind !== "word" || !/^[1-9]\d*$/.test(this.next.text)) this.unexpected("a whole number from 1 up");
    const exponent = Number(this.tokens[this.position++].text);
    // R reads age^2 as age, without a word.
    if (base.size === 1 && exponent > 1) {
      this.refuse("^ crosses the terms of a sum, as in (a + b + c)^2. For a square, add a column that holds it.");
    }
    let terms = base;
    for (let order = 1, size = -1; order < exponent && terms.size > size; order++) {
      size = terms.size;
      terms = this.cross(base, terms);
    }
    return terms;
  }

  private atom(depth: number): Terms {
    if (this.take("(")) {
      const terms = this.sum(depth + 1);
      if (!this.take(")")) this.unexpected("a closing bracket");
      return terms;
    }
    const { kind, text } = this.next;
    if (kind === "word" && /^[01]$/.test(text)) this.refuse(`${text} must stand alone, outside any bracket.`);
    const name = this.name();
    if (kind === "word" && name === ".") {
      if (!this.dot) this.refuse("a dot has no meaning here. Name the columns.");
      return this.mainEffects(this.dot.map((column) => ({ kind: "column", name: column })));
    }
    return this.mainEffects([kind === "word" && this.take("(") ? this.call(name) : { kind: "column", name }]);
  }

  private call(kind: string): Part {
    if (kind !== "score" && kind !== "same") {
      const remedy = /factor$/.test(kind) ? "List the column in `factors`." : "Add a column that holds the values.";
      this.refuse(`there is no function ${quote(kind)}. ${remedy}`);
    }
    const name = this.name();
    if (kind === "same" && !this.take(",")) this.unexpected("a comma and a second variable");
    const part: Part = kind === "same" ? { kind, name, other: this.name() } : { kind, name };
    if (!this.take(")")) this.unexpected("a closing bracket");
    if (part.kind === "same" && part.other === name) this.refuse("same() needs two different variables.");
    return part;
  }

  private name(): string {
    if (this.next.kind === "sign" || this.next.kind === "end") this.unexpected("a name");
    return this.tokens[this.position++].text;
  }

  private mainEffects(parts: readonly Part[]): Terms {
    const terms = parts.map((part) => {
      const key = partKey(part);
      const number = this.numbers.get(key) ?? this.parts.push(part) - 1;
      this.numbers.set(key, number);
      return [number];
    });
    return this.add(new Map(), terms);
  }

  private cross(left: Terms, right: Terms): Terms {
    const terms: Terms = new Map();
    if (right.size === 0) return terms;
    for (const a of left.values()) for (const b of right.values()) this.add(terms, [union([...a, ...b])]);
    return terms;
  }

  /** The one term that has all the parts of some terms. */
  private merged(terms: Terms): Terms {
    const parts = [...terms.values()].flat();
    this.work += parts.length;
    return this.add(new Map(), [union(parts)]);
  }

  private add(terms: Terms, more: Iterable<readonly number[]>): Terms {
    for (const term of more) {
      terms.set(term.join(), term);
      this.work += term.length;
      if (terms.size > MOST_TERMS || this.work > MOST_WORK) {
        const reason = `\`${this.option}\` ${quote(this.text)} is too large to multiply out; the limit is ${MOST_TERMS} terms. Use fewer or lower interactions.`;
        throw new XstatError("too-large", reason);
      }
    }
    return terms;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(...signs: string[]): string | undefined {
    return this.next.kind === "sign" && signs.includes(this.next.text) ? this.tokens[this.position++].text : undefined;
  }

  private unexpected(wanted: string): never {
    const { kind, text } = this.next;
    if (kind === "end") this.refuse(`it ends where ${wanted} is needed.`);
    if (kind === "sign" && text === "~") this.refuse("give only the right-hand side, after the ~.");
    const advice = kind === "word" ? " Put quotes around a name that holds spaces." : "";
    this.refuse(`${quote(text)} stands where ${wanted} is needed.${advice}`);
  }

  private refuse(reason: string): never {
    throw unreadable(this.text, this.option, reason);
  }
}

function union(parts: readonly number[]): number[] {
  return [...new Set(parts)].sort((a, b) => a - b);
}
