// What the long and the wide form of clustered data share.
import {
  type Cell,
  type Column,
  checkAmount,
  isFactor,
  type Place,
  type TabulateOptions,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import type { SparseClusters } from "@x/tables";
import { checkNames } from "../design/options.js";

/** How rows of data become clusters: by `clusters` and `vars` (long form), or by `counts` (wide form). */
export interface ClusterOptions extends TabulateOptions {
  /** The column that names each row's cluster. With `counts` it is only a label. */
  readonly clusters?: string | readonly string[];
  /** The columns that hold a cluster's counts, with the last of `vars` running fastest. */
  readonly counts?: readonly string[];
}

/** Clusters of at least one unit, over the cells of a table. */
export interface ClusterSample {
  readonly variables: readonly Variable[];
  readonly clusters: SparseClusters;
  /** A cluster's name, or else its position among the rows. */
  readonly labels: readonly string[];
  /** The cells marked "-", which cannot occur. */
  readonly structural: ReadonlySet<number>;
  readonly warnings: readonly Warning[];
}

/** The one column that `clusters` names. */
export function clusterColumn(clusters: ClusterOptions["clusters"]): string {
  const names = checkNames("clusters", clusters);
  if (names.length === 1) return names[0];
  throw new XstatError("invalid-option", "`clusters` must name one column. For several stages, use survey loglinear.");
}

/** A column of counts, which may hold "-". */
export function countColumn(column: Column, name: string): ArrayLike<Cell> {
  if (!isFactor(column)) return column;
  throw new XstatError("invalid-data", "counts are needed here, but the column holds labels.", { column: name });
}

export const isMissing = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);
export const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

/** Refuses a value that is no whole count. */
export function refuseCount(value: unknown, place: Place): never {
  const reason = `the count ${checkAmount(value, "count", place)} is fractional or too large, and clusters hold a whole number of units. Weighted data belong in survey loglinear.`;
  throw new XstatError("invalid-data", reason, place);
}

/** The warning for clusters that have no units, or none. */
export function emptyClusters(count: number): Warning[] {
  const message = `${count} ${count === 1 ? "cluster of size 0 was" : "clusters of size 0 were"} left out.`;
  return count > 0 ? [{ code: "dropped-rows", message }] : [];
}
