import { type Factor, quote, quoteList, type Warning } from "@x/core";
import { looksMisread } from "../text/encoding.js";
import type { LabelSink } from "./labels.js";
import { isMissingNumber, isNumberText, spellNumber } from "./spelling.js";

/** How a column's labels are to be read. */
interface LabelContext {
  readonly name: string;
  readonly ignoreCase?: boolean;
  readonly missingCodes: readonly string[];
}

/** The column as a factor: missing codes taken out, and spellings of one level merged. */
export function settleLabels(
  sink: LabelSink,
  { name, ignoreCase, missingCodes }: LabelContext,
): { factor: Factor; warnings: Warning[] } {
  const codes = sink.codes.subarray(0, sink.length);
  // Columns of very many levels mostly number their units or cells, and bare digits leave nothing to settle.
  if (missingCodes.length === 0 && !/\D/.test(sink.levels.join("")))
    return { factor: { codes, levels: sink.levels }, warnings: [] };
  const numericCodes = missingCodes.flatMap((code) => spellNumber(code)?.value ?? []);
  const isCoded = (level: string): boolean =>
    level === "NA" ||
    missingCodes.includes(level) ||
    (numericCodes.length > 0 && numericCodes.includes(spellNumber(level)?.value ?? Number.NaN));
  const present = sink.levels.filter((level) => !isCoded(level) && !isMissingNumber(level));
  const areNumbers = present.length > 0 && present.every(isNumberText);
  const hasDecimalCommas =
    areNumbers && present.some((level) => level.includes(",") && spellNumber(level)?.proves === ",");
  // "1.0" is "1", but "1.10" and "01" may be codes that differ from "1.1" and "1".
  const respell = (level: string): string =>
    areNumbers && /[.,−]/.test(level)
      ? (hasDecimalCommas ? level.replace(",", ".") : level).replace("−", "-").replace(/^(-?\d+)\.0{1,2}$/, "$1")
      : level;

  const levels: string[] = [];
  const codeOf = new Map<string, number>();
  const canMerge = ignoreCase || present.some((level) => respell(level) !== level);
  const recode = sink.levels.map((written) => {
    if (isCoded(written) || (areNumbers && isMissingNumber(written))) return 0;
    if (!canMerge) return levels.push(written);
    const level = respell(written);
    const key = ignoreCase ? level.toLowerCase() : level;
    if (!codeOf.has(key)) codeOf.set(key, levels.push(level));
    return codeOf.get(key) ?? 0;
  });
  if (levels.length < recode.length)
    for (let i = 0; i < codes.length; i++) if (codes[i] > 0) codes[i] = recode[codes[i] - 1];
  return { factor: { codes, levels }, warnings: [...caseClashes(name, levels), ...misread(name, levels)] };
}

function caseClashes(name: string, levels: readonly string[]): Warning[] {
  const all = levels.join("");
  if (all === all.toLowerCase() || all === all.toUpperCase()) return [];
  const first = new Map<string, string>();
  for (const level of levels) {
    const twin = first.get(level.toLowerCase());
    if (twin !== undefined) {
      const message = `Levels of ${quote(name)} that differ only in letter case, such as ${quoteList([twin, level])}, were kept apart. \`ignoreCase\` merges them.`;
      return [{ code: "letter-case", message }];
    }
    first.set(level.toLowerCase(), level);
  }
  return [];
}

function misread(name: string, levels: readonly string[]): Warning[] {
  const odd = levels.find(looksMisread);
  const message = `The level ${quote(odd)} of ${quote(name)} looks garbled. If it is, name the file's \`encoding\`.`;
  return odd === undefined ? [] : [{ code: "assumed-encoding", message }];
}
