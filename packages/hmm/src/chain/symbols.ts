export const MISSING = 0;
export const DRY = 1;
export const FIRST_WET = 2;

/** Days as symbols. Gauges round, so a long record has few distinct amounts, and each needs its densities only once. */
export interface Symbols {
  /** `MISSING`, `DRY`, or `FIRST_WET` plus an index into `excesses`. */
  readonly codes: Int32Array;
  /** Where each sequence starts, and then where the last one ends. */
  readonly bounds: Int32Array;
  /** The distinct excesses over the threshold, in multiples of `unit`. */
  readonly excesses: Float64Array;
  readonly logExcesses: Float64Array;
  /** How many days have each symbol. */
  readonly frequencies: Float64Array;
  readonly unit: number;
  readonly wetDays: number;
}

/** The days at which a pass stops: all but the dry days inside a sequence, which it leaps over. */
export interface Stops {
  readonly codes: Int32Array;
  /** The dry days since the stop before. */
  readonly gaps: Uint8Array;
  readonly longestGap: number;
  /** Where each sequence's stops start, and then where the last one's end. */
  readonly bounds: Int32Array;
}

/** A longer run of dry days gets a stop, since each length of leap costs a product of matrices in every pass. */
const LONGEST_LEAP = 15;

/** Keeps an excess from rounding to 0 when it is divided by the unit. */
const LEAST_EXCESS = 1e-150;

/** The symbols of amounts that are NaN where missing. The unit is the mean excess unless it is given. */
export function toSymbols(amounts: Float64Array, bounds: Int32Array, threshold: number, unit?: number): Symbols {
  const codes = new Int32Array(amounts.length);
  const known = new Map<number, number>();
  const frequencies = [0, 0];
  let total = 0;
  for (let t = 0; t < amounts.length; t++) {
    const amount = amounts[t];
    let code = Number.isNaN(amount) ? MISSING : DRY;
    if (amount > threshold) {
      total += amount - threshold;
      code = known.get(amount) ?? frequencies.push(0) - 1;
      if (frequencies[code] === 0) known.set(amount, code);
    }
    codes[t] = code;
    frequencies[code]++;
  }
  const wetDays = amounts.length - frequencies[MISSING] - frequencies[DRY];
  const scale = unit ?? total / wetDays;
  const excesses = Float64Array.from(known.keys(), (amount) => Math.max((amount - threshold) / scale, LEAST_EXCESS));
  const logExcesses = excesses.map(Math.log);
  return { codes, bounds, excesses, logExcesses, frequencies: new Float64Array(frequencies), unit: scale, wetDays };
}

export function toStops(symbols: Symbols): Stops {
  const codes = new Int32Array(symbols.codes.length);
  const gaps = new Uint8Array(codes.length);
  const bounds = new Int32Array(symbols.bounds.length);
  let count = 0;
  let longestGap = 0;
  for (let s = 1; s < bounds.length; s++) {
    const [first, last] = [symbols.bounds[s - 1], symbols.bounds[s] - 1];
    for (let t = first, previous = first - 1; t <= last; t++) {
      const gap = t - previous - 1;
      if (symbols.codes[t] === DRY && t > first && t < last && gap < LONGEST_LEAP) continue;
      codes[count] = symbols.codes[t];
      gaps[count++] = gap;
      longestGap = Math.max(longestGap, gap);
      previous = t;
    }
    bounds[s] = count;
  }
  return { codes: codes.subarray(0, count), gaps, longestGap, bounds };
}
