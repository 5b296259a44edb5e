import { checkNumber, firstAtLeast, orderStatistics, type Warning, XstatError } from "@x/core";

/** How a series becomes words. */
export interface SerialWordOptions {
  /** The symbols in a word, m: the test sees lags up to m − 1. The default is 3, or 2 for fewer than 30 values. */
  readonly wordLength?: number;
  /** The quantile classes, d. By default 2 for n < 30, 3 for n < 400, 4 up to 700, 5 up to 1,100, and then 6. */
  readonly symbols?: number;
}

/** A series as symbols 0, …, d − 1, each of which occurs. */
export interface Text {
  readonly symbols: Uint16Array;
  readonly symbolCount: number;
  readonly wordLength: number;
  /** The largest value of each symbol but the last. */
  readonly cuts: Float64Array;
  readonly warnings: readonly Warning[];
}

function defaultSymbolCount(n: number): number {
  if (n < 400) return n < 30 ? 2 : 3;
  return n <= 700 ? 4 : n <= 1100 ? 5 : 6;
}

/** Distinct values of the series that lie below its maximum, so that no class is empty. */
function findCuts(values: Float64Array, classes: number): Float64Array {
  const n = values.length;
  const distinct = new Set<number>();
  for (let i = 0; i < n && distinct.size <= classes; i++) distinct.add(values[i]);
  if (distinct.size <= classes) return Float64Array.from(distinct).sort().slice(0, -1);

  let [largest, next] = [-Infinity, -Infinity];
  for (let i = 0; i < n; i++) {
    if (values[i] > largest) {
      next = largest;
      largest = values[i];
    } else if (values[i] > next && values[i] < largest) next = values[i];
  }
  const ranks = Array.from({ length: classes - 1 }, (_, k) => Math.ceil(((k + 1) * n) / classes));
  return Float64Array.from(new Set(orderStatistics(values, ranks).map((cut) => Math.min(cut, next))));
}

function refuseWords(n: number, wordLength: number, symbolCount: number): never {
  let [length, count] = [2, 2];
  while (length < wordLength && 2 ** (length + 1) <= n) length++;
  while ((count + 1) ** length <= n) count++;
  const fits = [[length, count]];
  if (symbolCount > count && symbolCount ** 2 <= n) {
    while (symbolCount ** length > n) length--;
    fits.push([length, symbolCount]);
  }
  const remedy = fits.map(([m, d]) => `\`wordLength\` ${m} with \`symbols\` ${d}`).join(", or ");
  throw new XstatError(
    "degenerate-data",
    `${symbolCount} symbols make ${symbolCount}^${wordLength} words of length ${wordLength}, which is more than the ${n} observations. Use ${remedy}.`,
  );
}

/** A search takes branches that noise makes unpredictable, so a few cuts are all compared, with no branch. */
function toSymbols(values: Float64Array, cuts: Float64Array): Uint16Array {
  const symbols = new Uint16Array(values.length);
  if (cuts.length > 5) {
    for (let i = 0; i < values.length; i++) symbols[i] = firstAtLeast(cuts, values[i]);
    return symbols;
  }
  const padded = new Float64Array(5).fill(Infinity);
  padded.set(cuts);
  for (let i = 0; i < values.length; i++) {
    const x = values[i];
    symbols[i] = +(x > padded[0]) + +(x > padded[1]) + +(x > padded[2]) + +(x > padded[3]) + +(x > padded[4]);
  }
  return symbols;
}

/** Cuts a series at its quantiles. Equal values always share a symbol, so ties can leave fewer than were asked for. */
export function symbolise(values: Float64Array, options: SerialWordOptions): Text {
  const n = values.length;
  const range = { whole: true, atLeast: 2 };
  const wordLength = checkNumber("wordLength", options.wordLength ?? (n < 30 ? 2 : 3), range);
  const asked = checkNumber("symbols", options.symbols ?? defaultSymbolCount(n), range);
  const cuts = findCuts(values, asked);
  const symbolCount = cuts.length + 1;
  if (symbolCount ** wordLength > n) refuseWords(n, wordLength, symbolCount);
  const symbols = toSymbols(values, cuts);
  const message = `Equal values share a symbol, which leaves ${symbolCount} symbols in place of ${asked}. The test allows for this.`;
  return {
    symbols,
    symbolCount,
    wordLength,
    cuts,
    warnings: symbolCount < asked ? [{ code: "heavy-ties", message }] : [],
  };
}
