// Decides how a column's numbers are written, once all its cells are in.
import { type Place, quote, type Warning, XstatError } from "@x/core";
import type { Mark, NumberSink, Witness } from "./numbers.js";
import { spellNumber } from "./spelling.js";

/** What is known of the file beyond one column. */
interface NumberContext {
  readonly decimal?: Mark;
  readonly delimiter?: string;
  /** Cells of the other columns. */
  readonly elsewhere: () => readonly string[];
  readonly place: (index: number) => Place;
  readonly name: string;
  readonly areCounts: boolean;
  readonly missingCodes: readonly string[];
}

const NAMES = { ".": "point", ",": "comma" } as const;
const other = (mark: Mark): Mark => (mark === "." ? "," : ".");

/** The column's values, with NaN where they are missing. Text, mixed marks and marks that stay in doubt are refused. */
export function settleNumbers(sink: NumberSink, context: NumberContext): { values: Float64Array; warnings: Warning[] } {
  const refuse = ({ index, text }: Witness, reason: string): never => {
    throw new XstatError("invalid-data", `${quote(text)} ${reason}`, context.place(index));
  };
  const values = sink.values.subarray(0, sink.length);
  if (sink.word) refuse(sink.word, "is not a number. Correct it, or name it in `missing` if it stands for no value.");
  const warnings: Warning[] = [];
  if (sink.percentage) {
    if (context.areCounts)
      refuse(sink.percentage, "is a percentage, but the test needs counts. Give the numbers that were counted.");
    const isMixed = values.filter((value) => !Number.isNaN(value) && value !== 0).length > sink.percentageCount;
    if (isMixed) refuse(sink.percentage, "is a percentage, but other cells of the column are not. Write all one way.");
    warnings.push({ code: "rescaled", message: `The percentages in ${quote(context.name)} were divided by 100.` });
  }

  const proven = (Object.keys(sink.proofs) as Mark[]).sort(
    (a, b) => (sink.proofs[a]?.index ?? 0) - (sink.proofs[b]?.index ?? 0),
  );
  let mark: Mark | undefined = context.decimal ?? proven[0];
  const contrary = mark && sink.proofs[other(mark)];
  if (mark && contrary) {
    const ground = context.decimal ? "`decimal` says so" : `as in ${quote(sink.proofs[mark]?.text)}`;
    refuse(
      contrary,
      `does not fit a column whose decimal mark is a ${NAMES[mark]} (${ground}). Write all numbers one way.`,
    );
  }
  const doubt = sink.doubts[","] ?? sink.doubts["."];
  if (doubt && !mark) {
    const guess = guessMark(sink, values, context);
    mark =
      guess?.mark ??
      refuse(
        doubt,
        "may hold a decimal mark or a thousands separator, and the file does not show which. Name the mark: `decimal` point, or `decimal` comma.",
      );
    const reading = doubt.text.includes(mark) ? "a decimal mark" : "a thousands separator";
    if (guess?.isUnsure)
      warnings.push({
        code: "assumed-decimal",
        message: `In ${quote(context.name)}, ${quote(doubt.text)} was taken to hold ${reading}. If that is wrong, set \`decimal\`.`,
      });
  }
  if (mark && sink.doubts[other(mark)]) {
    const grouping = other(mark).charCodeAt(0);
    for (let i = 0; i < values.length; i++) if (sink.doubtful[i] === grouping) values[i] = Math.round(1000 * values[i]);
  }

  const codes = context.missingCodes.flatMap((code) => spellNumber(code)?.value ?? []);
  if (codes.length > 0) for (let i = 0; i < values.length; i++) if (codes.includes(values[i])) values[i] = Number.NaN;
  return { values, warnings };
}

/** The other columns decide, then the delimiter, then the look of the column. */
function guessMark(
  sink: NumberSink,
  values: Float64Array,
  context: NumberContext,
): { mark: Mark; isUnsure?: boolean } | undefined {
  const proven = new Set(context.elsewhere().flatMap((cell) => spellNumber(cell)?.proves ?? []));
  const { delimiter, areCounts } = context;
  // In a comma-separated file, a cell such as "1,2" may be a list.
  if (delimiter === "," && !sink.doubts[","]) return { mark: "." };
  if (proven.size === 1) return { mark: [...proven][0] };
  if (delimiter === ",") return { mark: ".", isUnsure: !areCounts };
  if (sink.doubts["."] && sink.doubts[","]) return undefined;
  const seen: Mark = sink.doubts["."] ? "." : ",";
  const hasPlain = values.some((value, i) => sink.doubtful[i] === 0 && value > 0);
  // Counts are whole, and those under a thousand show no mark.
  if (areCounts && hasPlain) return { mark: other(seen), isUnsure: true };
  if (delimiter === ";")
    return areCounts && seen === ","
      ? undefined
      : { mark: seen === "." && !hasPlain && !areCounts ? "." : ",", isUnsure: true };
  return seen === "." && !hasPlain && !areCounts ? { mark: "." } : undefined;
}
