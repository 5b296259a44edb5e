// What the reports on the two least squares estimators share.
import type { BandwidthTrial, KernelComponent, PerColumn, Point } from "@x/mixtures";
import type { Flag } from "../../../command/command.js";
import { oneOrMoreOrWord } from "../../../command/values.js";
import { formatNumber } from "../../../report/format.js";
import type { Cell, Table } from "../../../report/report.js";

import { meanCell } from "./components.js";

const MOST_ROWS = 25;

export const COMPONENT_BANDWIDTH_FLAG: Flag = {
  help: "every component's standard deviation, for all columns or for each; or cv (default) to cross-validate",
  value: "cv|H1,H2",
  parse: oneOrMoreOrWord,
};

export function formatScales(scales: PerColumn): string {
  const parts = [scales].flat().map((scale) => formatNumber(scale));
  return new Set(parts).size === 1 ? parts[0] : `(${parts.join(", ")})`;
}

export function describeBandwidth(bandwidth: PerColumn, trials?: readonly BandwidthTrial[]): string {
  const source = trials
    ? `chosen by five-fold cross-validation (${trials.length} tried; the largest within half a standard error of the best)`
    : "as given";
  return `Each component is normal, with a bandwidth (its standard deviation) of ${formatScales(bandwidth)}, ${source}.`;
}

/** The heaviest of some terms, in their own order, with their numbers. */
export function heaviest<T extends { readonly weight: number }>(terms: readonly T[], most: number): [number, T][] {
  const ranked = [...terms.entries()].sort(([, a], [, b]) => Math.abs(b.weight) - Math.abs(a.weight));
  return ranked.slice(0, most).sort(([a], [b]) => a - b);
}

/** Weights and means. Where `bandwidth` is small beside a mean, the mean gets the digits to resolve it. */
export function weightsTable(
  heading: string,
  terms: readonly Pick<KernelComponent, "weight" | "mean">[],
  { columns: names = [], bandwidth }: { readonly columns?: readonly string[]; readonly bandwidth: PerColumn | null },
  note?: string,
): Table {
  // The means of exponentials span decades, so each needs its own decimals.
  const cells = (mean: Point): Cell[] =>
    [mean].flat().map((x, j) => (bandwidth === null ? formatNumber(x) : meanCell(x, [bandwidth].flat()[j])));
  const cut = `These are the ${MOST_ROWS} heaviest of ${terms.length}. The JSON result lists all.`;
  return {
    heading,
    columns: ["", "Weight", ...(names.length > 1 ? names : ["Mean"])],
    rows: heaviest(terms, MOST_ROWS).map(([k, { weight, mean }]) => [String(k + 1), weight, ...cells(mean)]),
    note: [note, terms.length > MOST_ROWS && cut].filter(Boolean).join(" ") || undefined,
  };
}
