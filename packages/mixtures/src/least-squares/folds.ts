import { gather, sortTogether, toShares } from "@x/core";
import { mergeRows } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { Points } from "./points.js";
import type { Rows } from "./rows.js";

export const FOLD_COUNT = 5;
/** Counts that total more than this are dealt to the folds in turn, since ranking each observation takes memory. */
const MOST_RANKED = 5e6;

/** The rows that a fold's fit sees, and those that it is scored on, whose shares are of the whole sample. */
export interface Fold {
  readonly training: Rows;
  readonly held: Rows;
}

/** Five folds that depend on neither the order of the rows nor a seed. */
export function splitIntoFolds(sample: Sample): Fold[] {
  const { columns, dimension, weights, counts, n, effectiveN } = sample;
  // Tied rows of unequal sampling weight are told apart by it, so that their order plays no part either.
  const each = weights && weights !== counts ? weights.map((weight, i) => weight / (counts?.[i] ?? 1)) : undefined;
  const runs = mergeRows(each ? [...columns, each] : columns, counts);
  const points = Points.ofColumns(runs.columns.slice(0, dimension));
  const foldOf = n <= MOST_RANKED ? rankedFolds(n) : undefined;
  const parts = Array.from({ length: FOLD_COUNT }, () => new Float64Array(points.count));
  for (let run = 0, row = 0, seen = 0; run < points.count; seen += runs.weights[run++]) {
    for (let j = 0; j < dimension; j++) if (runs.columns[j][run] !== runs.columns[j][row]) row = run;
    const share = (each ? runs.columns[dimension][run] : 1) / effectiveN;
    const end = seen + runs.weights[run];
    if (foldOf) for (let i = seen; i < end; i++) parts[foldOf[i]][row] += share;
    else for (let f = 0; f < FOLD_COUNT; f++) parts[f][row] += share * (dealt(end, f) - dealt(seen, f));
  }
  return parts.map((held) => {
    const rest = new Float64Array(held.length);
    for (const part of parts) if (part !== held) for (let i = 0; i < rest.length; i++) rest[i] += part[i];
    return { training: occupied(points, toShares(rest)), held: occupied(points, held) };
  });
}

/** The fold of each sorted observation: its rank, modulo 5, in the minimal standard sequence of Park and Miller. */
function rankedFolds(n: number): Uint8Array {
  const [draws, places] = [new Float64Array(n), new Float64Array(n)];
  for (let i = 0, u = 1; i < n; i++) {
    u = (48271 * u) % 2147483647;
    draws[i] = u;
    places[i] = i;
  }
  sortTogether(draws, places);
  const folds = new Uint8Array(n);
  for (let rank = 0; rank < n; rank++) folds[places[rank]] = rank % FOLD_COUNT;
  return folds;
}

/** How many of the first `count` observations go to a fold when they are dealt in turn. */
function dealt(count: number, fold: number): number {
  return Math.ceil((count - fold) / FOLD_COUNT);
}

function occupied(points: Points, shares: Float64Array): Rows {
  const rows: number[] = [];
  for (let i = 0; i < shares.length; i++) if (shares[i] > 0) rows.push(i);
  return { points: points.pick(rows), shares: gather(shares, rows) };
}
