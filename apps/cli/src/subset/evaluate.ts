import { type Factor, isFactor, quote, suggest, type Warning, XstatError } from "@x/core";
import type { Comparison, Condition, Operand } from "./parse.js";

/** The data of a condition. */
interface Scope {
  readonly rowCount: number;
  column(name: string): Float64Array | Factor;
  /** The labels of a column's codes, where the file has any. */
  valueLabels(name: string): ReadonlyMap<string, string> | undefined;
  readonly ignoreCase?: boolean;
  readonly warnings: Warning[];
}

/** 0 is false and 2 true, with 1 for unknown between them: then "and" is the least, and "or" the greatest. */
export const [FALSE, UNKNOWN, TRUE] = [0, 1, 2];

/** The truth of each comparison where the left side is less, equal and greater. */
const OUTCOMES: Readonly<Record<Comparison, readonly number[]>> = {
  "==": [FALSE, TRUE, FALSE],
  "!=": [TRUE, FALSE, TRUE],
  "<": [TRUE, FALSE, FALSE],
  "<=": [TRUE, TRUE, FALSE],
  ">": [FALSE, FALSE, TRUE],
  ">=": [FALSE, TRUE, TRUE],
};

/** One side of a comparison: one value for all rows, a value for each row, or one for each of the rows' `codes`. */
interface Side {
  readonly values: Float64Array;
  readonly codes?: Factor["codes"];
}

function refuse(reason: string): never {
  throw new XstatError("invalid-option", `\`subset\` ${reason}`);
}

/** The truth of a condition in each row, in R's three-valued logic. */
export function evaluate(condition: Condition, scope: Scope): Uint8Array {
  if ("parts" in condition) {
    const truths = evaluate(condition.parts[0], scope);
    const table = Uint8Array.from({ length: 9 }, (_, k) =>
      (condition.kind === "all" ? Math.min : Math.max)(Math.floor(k / 3), k % 3),
    );
    for (const part of condition.parts.slice(1)) combine(truths, evaluate(part, scope), table);
    return truths;
  }
  if ("part" in condition) return lookUp(Uint8Array.of(TRUE, UNKNOWN, FALSE), evaluate(condition.part, scope));
  if ("left" in condition) return comparison(condition.kind, condition.left, condition.right, scope);
  const column = scope.column(condition.column);
  if (condition.kind === "missing") {
    return isFactor(column)
      ? lookUp(new Uint8Array(column.levels.length + 1).fill(FALSE).fill(TRUE, 0, 1), column.codes)
      : lookUp(Uint8Array.of(FALSE, TRUE, FALSE), compare("==", column, column, column.length));
  }
  if (!isFactor(column)) return comparison("!=", condition, { number: 0 }, scope);
  const truths = column.levels.map((level) => {
    if (/^(t|true|f|false)$/i.test(level)) return /^t/i.test(level) ? TRUE : FALSE;
    return refuse(
      `uses ${quote(condition.column)} as true or false, but it holds ${quote(level)}. Compare it with a level.`,
    );
  });
  return lookUp(Uint8Array.from([UNKNOWN, ...truths]), column.codes);
}

function combine(truths: Uint8Array, others: Uint8Array, table: Uint8Array): void {
  for (let row = 0; row < truths.length; row++) truths[row] = table[3 * truths[row] + others[row]];
}

function lookUp(table: Uint8Array, codes: Factor["codes"]): Uint8Array {
  const truths = new Uint8Array(codes.length);
  for (let row = 0; row < truths.length; row++) truths[row] = table[codes[row]];
  return truths;
}

/** A side of length 1 stands for every row. The outcome is looked up, since a branch on it would be mispredicted. */
function compare(kind: Comparison, left: Float64Array, right: Float64Array, count: number): Uint8Array {
  const table = Uint8Array.of(UNKNOWN, OUTCOMES[kind][0], OUTCOMES[kind][2], OUTCOMES[kind][1]);
  const [leftStep, rightStep] = [Number(left.length > 1), Number(right.length > 1)];
  const truths = new Uint8Array(count);
  for (let row = 0; row < count; row++) {
    const x = left[row * leftStep];
    const y = right[row * rightStep];
    truths[row] = table[+(x <= y) + 2 * +(x >= y)];
  }
  return truths;
}

function comparison(kind: Comparison, left: Operand, right: Operand, scope: Scope): Uint8Array {
  const sides = [left, right];
  const isText =
    sides.some((side) => "column" in side && isFactor(scope.column(side.column))) ||
    sides.every((side) => "text" in side);
  if (isText && kind !== "==" && kind !== "!=") {
    const [word] = sides
      .flatMap((side) => ("column" in side ? ((scope.column(side.column) as Factor).levels ?? []) : []))
      .filter((level) => Number.isNaN(Number(level)));
    const isDate = sides.every((side) =>
      ("column" in side
        ? ((scope.column(side.column) as Factor).levels ?? [""])
        : ["text" in side ? side.text : ""]
      ).every((level) => /^\d{4}-\d\d-\d\d/.test(level)),
    );
    if (!isDate)
      refuse(
        `uses ${kind} on text${word ? ` such as ${quote(word)}` : ""}, which has no order. Use == and |, or name codes for no value in \`missing\`.`,
      );
  }
  const [a, b] = isText ? asRanks(left, right, scope) : [asNumbers(left, right, scope), asNumbers(right, left, scope)];
  const coded = a.codes ? a : b;
  if (coded.codes && !(a.codes && b.codes))
    return lookUp(compare(kind, a.values, b.values, coded.values.length), coded.codes);
  const byRow = ({ values, codes }: Side): Float64Array =>
    codes ? Float64Array.from(codes, (code) => values[code]) : values;
  return compare(kind, byRow(a), byRow(b), scope.rowCount);
}

function asNumbers(side: Operand, other: Operand, scope: Scope): Side {
  if ("column" in side) return { values: scope.column(side.column) as Float64Array };
  if ("number" in side) return { values: Float64Array.of(side.number) };
  const labels = "column" in other ? scope.valueLabels(other.column) : undefined;
  const code =
    [...(labels ?? [])].find(([, label]) => label === side.text)?.[0] ?? { TRUE: 1, FALSE: 0 }[side.text] ?? side.text;
  const value = code === "" ? Number.NaN : Number(code);
  if (Number.isNaN(value))
    refuse(
      `compares numbers with the text ${quote(side.text)}. ${labels ? suggest(side.text, [...labels.values()]) : "Give a number."}`,
    );
  return { values: Float64Array.of(value) };
}

/** Both sides as positions in the sorted list of all their texts. ISO dates sort by time. */
function asRanks(left: Operand, right: Operand, scope: Scope): Side[] {
  const fold = (text: string): string => (scope.ignoreCase || /^(true|false)$/i.test(text) ? text.toLowerCase() : text);
  const factors = [left, right].map((side): Factor | { levels: string[]; codes?: undefined } => {
    if (!("column" in side)) return { levels: ["text" in side ? side.text : String(side.number)] };
    const column = scope.column(side.column);
    return isFactor(column)
      ? column
      : refuse(`compares the numbers in ${quote(side.column)} with a column of text. Compare like with like.`);
  });
  const [literal, column] = [factors.find(({ codes }) => !codes), factors.find(({ codes }) => codes)];
  if (
    literal &&
    column &&
    !column.levels.map(fold).includes(fold(literal.levels[0])) &&
    !/^\d{4}-/.test(literal.levels[0])
  ) {
    scope.warnings.push({
      code: "unknown-level",
      message: `\`subset\` names ${quote(literal.levels[0])}, which no row has. ${suggest(literal.levels[0], column.levels)}`,
    });
  }
  const rankOf = new Map(
    [...new Set(factors.flatMap(({ levels }) => levels.map(fold)))].sort().map((text, rank) => [text, rank]),
  );
  return factors.map(({ levels, codes }) => {
    const ranks = levels.map((level) => rankOf.get(fold(level)) ?? Number.NaN);
    return { values: Float64Array.from(codes ? [Number.NaN, ...ranks] : ranks), codes };
  });
}
