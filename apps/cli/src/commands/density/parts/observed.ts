import { toNumbers } from "@x/core";
import type { SampleOptions } from "@x/mixtures";
import type { Columns } from "../../../input/rows.js";

/** The complete rows behind an estimate, for its picture. */
export interface Observed {
  readonly names: readonly string[];
  readonly columns: readonly Float64Array[];
  readonly weights: Float64Array;
  /** Each row's index in the data, from 0. */
  readonly rows: Float64Array;
}

export function observedRows(
  { data, options }: { readonly data: Columns; readonly options: SampleOptions },
  { columns: names = [] }: { readonly columns?: readonly string[] },
): Observed {
  const read = (name: string): Float64Array => toNumbers(data[name]);
  const columns = names.map(read);
  const factors = [options.weights, options.count].flatMap((name) => (typeof name === "string" ? [read(name)] : []));
  const weights = columns[0].map((_, i) => factors.reduce((product, factor) => product * factor[i], 1));
  const rows = weights.map((_, i) => i).filter((i) => weights[i] > 0 && columns.every((x) => !Number.isNaN(x[i])));
  const take = (values: Float64Array): Float64Array => rows.map((i) => values[i]);
  return { names, columns: columns.map(take), weights: take(weights), rows };
}

/** Up to `most` indices into a list, scattered by the golden ratio so that no order in the file shows. */
export function thinned(length: number, most: number): number[] {
  if (length <= most) return Array.from({ length }, (_, i) => i);
  return Array.from({ length: most }, (_, k) => Math.floor(((k + ((k * 0.6180339887) % 1)) * length) / most));
}
