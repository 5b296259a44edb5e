import type { SerialResult } from "@x/divergence";
import { formatNumber } from "../../../report/format.js";
import type { Table } from "../../../report/report.js";

const MOST_ROWS = 12;

/** A word's symbols, counted from 1, earliest first. */
export function spellWord({ symbols, wordLength }: SerialResult, word: number): string {
  const digit = (_: unknown, place: number): number =>
    1 + (Math.floor(word / symbols ** (wordLength - 1 - place)) % symbols);
  return Array.from({ length: wordLength }, digit).join(symbols > 9 ? "-" : "");
}

/** The words with the largest residuals of either sign, the largest first. */
export function oddestWords({ residuals: { pearson } }: SerialResult, most: number): number[] {
  return pearson
    .map((_, word) => word)
    .sort((a, b) => Math.abs(pearson[b]) - Math.abs(pearson[a]))
    .slice(0, most);
}

export function symbolsTable({ cuts, column }: SerialResult): Table {
  const bounds = cuts.map((cut) => formatNumber(cut, 6));
  const range = (k: number): string =>
    [k > 0 && `above ${bounds[k - 1]}`, k < cuts.length && `up to ${bounds[k]}`].filter(Boolean).join(", ");
  return {
    heading: "Symbols",
    columns: ["Symbol", `Values of ${column}`],
    rows: Array.from({ length: cuts.length + 1 }, (_, k) => [String(k + 1), range(k)]),
  };
}

export function wordsTable(result: SerialResult): Table {
  const { counts, fitted, residuals } = result;
  const words = oddestWords(result, MOST_ROWS).sort((a, b) => residuals.pearson[b] - residuals.pearson[a]);
  return {
    heading:
      words.length < counts.length
        ? `The ${words.length} of ${counts.length} words furthest from independence`
        : "Words",
    columns: ["Word", "Observed", "Expected", "Pearson residual"],
    rows: words.map((word) => [spellWord(result, word), counts[word], fitted[word], residuals.pearson[word]]),
    note: "A positive residual marks a word that is too common, a negative one a word that is too rare. Words overlap, so the residuals are a guide and not separate tests.",
  };
}
