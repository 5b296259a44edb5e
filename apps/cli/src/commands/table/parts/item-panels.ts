import type { Coefficient } from "@x/core";
import type { ItemModelResult, ItemPair } from "@x/tables";
import type { Panel } from "../../../figure/panel.js";
import type { FigureKit } from "../../../report/report.js";

const SIGNIFICANCE = 0.05;

/** A pair that has a residual, with the positions of its items. */
type PlacedPair = ItemPair & { readonly first: number; readonly second: number; readonly residual: number };

/** By falling size of residual. */
export function worstPairs({ items, pairs }: ItemModelResult): PlacedPair[] {
  const places = items.flatMap((_, first) => items.slice(first + 1).map((_, k) => ({ first, second: first + 1 + k })));
  return (pairs ?? [])
    .flatMap(({ residual, ...pair }, k) => (residual === null ? [] : [{ ...pair, ...places[k], residual }]))
    .sort((a, b) => Math.abs(b.residual) - Math.abs(a.residual));
}

/** Those that are significant after Holm's adjustment, worst first. */
export function misfittingPairs(result: ItemModelResult): PlacedPair[] {
  return worstPairs(result).filter(({ adjustedPValue }) => (adjustedPValue ?? 1) < SIGNIFICANCE);
}

export function coefficientsByItem({
  items,
  coefficients,
  model,
}: ItemModelResult): Record<"intercept" | "slope", Coefficient>[] {
  return items.map((_, i) =>
    model === "1pl"
      ? { intercept: coefficients[i], slope: coefficients[items.length] }
      : { intercept: coefficients[2 * i], slope: coefficients[2 * i + 1] },
  );
}

/** The items-by-items heat map of the pairs' residuals, with the significant ones marked. */
export function pairMap({ residualMap, Plot, COLORS }: FigureKit, result: ItemModelResult): Panel | undefined {
  if (!result.pairs?.some(({ residual }) => residual !== null)) return undefined;
  const levels = result.items.map(({ name }) => name);
  const q = levels.length;
  const residuals = new Array<number | null>(q * q).fill(null);
  for (const { first, second, residual } of worstPairs(result)) {
    residuals[first * q + second] = residual;
    residuals[second * q + first] = residual;
  }
  const panel = residualMap({
    title: "Standardised residuals of the pairs of items",
    variables: ["row", "column"].map((name) => ({ name, levels })),
    counts: residuals.map((residual) => Number(residual?.toFixed(1) ?? 0)),
    residuals,
  });
  const marked = misfittingPairs(result).flatMap(({ first, second }) => [
    { x: first, y: second },
    { x: second, y: first },
  ]);
  const outlines = Plot.cell(marked, {
    x: "x",
    y: "y",
    fill: "none",
    stroke: COLORS.ink,
    strokeWidth: q > 30 ? 1.3 : 2.2,
  });
  return {
    ...panel,
    key: [
      ...(panel.key ?? []),
      {
        label: `outlined: Holm p < ${SIGNIFICANCE}${marked.length > 0 ? "" : " (none)"}`,
        color: COLORS.ink,
        symbol: "line",
      },
    ],
    plot: { ...panel.plot, marks: [...(panel.plot.marks ?? []), outlines] },
  };
}

/** The chance of a 1 against the trait. Items are named in the key while there are colours enough. */
export function itemCurves({ Plot, COLORS }: FigureKit, result: ItemModelResult): Panel {
  const isNamed = result.items.length <= COLORS.series.length;
  const colorOf = (item: number): string => (isNamed ? COLORS.series[item] : COLORS.main);
  const points = coefficientsByItem(result).flatMap(({ intercept, slope }, item) =>
    Array.from({ length: 161 }, (_, k) => {
      const x = k / 20 - 4;
      return {
        item,
        x,
        y: 1 / (1 + Math.exp(-Number(intercept.estimate) - Number(slope.estimate) * x)),
        color: colorOf(item),
      };
    }),
  );
  return {
    title: "Item curves",
    key: isNamed
      ? result.items.map(({ name }, item) => ({ label: name, color: colorOf(item), symbol: "line" }))
      : undefined,
    plot: {
      x: { label: "Trait, in standard deviations" },
      y: { label: "Chance of a 1", domain: [0, 1], grid: true },
      color: { type: "identity" },
      marks: [Plot.line(points, { x: "x", y: "y", z: "item", stroke: "color", strokeOpacity: isNamed ? 1 : 0.55 })],
    },
  };
}
