// What the report on any density estimate says.
import type { ExtendedNumber } from "@x/core";
import { type DensityFields, type JointDistribution, type Point, toDistribution } from "@x/mixtures";
import { formatNumber, plural } from "../../../report/format.js";
import type { Block, Cell } from "../../../report/report.js";

const MOST_MODES = 12;
const USUAL_QUANTILES = [0.05, 0.25, 0.5, 0.75, 0.95];

/** "x", "x and y" or "x, y and z". */
export function inWords(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(", ")} and ${items.at(-1)}` : items.join("");
}

/** The columns' names, for a sentence. */
export function subjectOf({ columns: names = ["the data"] }: Pick<DensityFields, "columns">): string {
  return inWords(names);
}

/** For each probability, the quantile of each column. */
function quantilesOf(fit: DensityFields, probabilities: readonly number[]): number[][] {
  const whole = toDistribution<JointDistribution>(fit);
  const axes = Array.from({ length: whole.dimension }, (_, j) =>
    whole.dimension > 1 ? whole.marginal(j) : toDistribution(fit),
  );
  return probabilities.map((probability) => axes.map((axis) => axis.quantile(probability)));
}

/** Shows a value of column j, with more digits where the column lies far from 0 for its spread. */
function placeWriter(usual: readonly (readonly number[])[]): (value: ExtendedNumber, j: number) => string | number {
  const [low, high] = [usual[0], usual[usual.length - 1]];
  return (value, j) => {
    // What is left of an exact 0 after solving for it.
    if (Math.abs(Number(value)) < 1e-12 * (high[j] - low[j])) return 0;
    const extra = Math.floor(Math.log10(Math.abs(low[j]) / (high[j] - low[j])));
    return extra >= 1 ? formatNumber(value, Math.min(15, 4 + extra)) : Number(value);
  };
}

const coordinates = <T>(point: T | readonly T[]): T[] => [point].flat() as T[];

function tallestFirst({ modes }: DensityFields): DensityFields["modes"] {
  return modes.toSorted((a, b) => Number(b.density) - Number(a.density));
}

/** "2 modes, at 1.896 and 4.457", to follow "has". Modes under a twentieth of the highest are only counted. */
export function describeModes(fit: DensityFields): string {
  const sorted = tallestFirst(fit);
  if (sorted.length === 0) return "no mode that could be located";
  const write = placeWriter(quantilesOf(fit, [0.05, 0.95]));
  const name = ({ location }: { location: Point }): string => {
    const parts = coordinates(location).map((x, j) => write(x, j));
    const text = parts.map((part) => (typeof part === "string" ? part : formatNumber(part))).join(", ");
    return parts.length > 1 ? `(${text})` : text;
  };
  const highest = sorted.map(({ density }) => Number(density)).find(Number.isFinite) ?? 0;
  const main = fit.modes.filter(({ density }) => Number(density) >= highest / 20);
  if (main.length > 4) return `${plural(sorted.length, "mode")}, the highest at ${name(sorted[0])}`;
  const places = inWords(main.map(name));
  if (main.length === sorted.length) return `${plural(main.length, "mode")}, at ${places}`;
  return `${plural(main.length, "main mode")}, at ${places}, and ${plural(sorted.length - main.length, "small one")}`;
}

/** The tables of modes, quantiles, `at` values and draws. `extra` adds columns to the table of `at` values. */
export function densityBlocks(
  fit: DensityFields,
  extra: Readonly<Record<string, readonly Cell[] | undefined>> = {},
): Block[] {
  const usual = quantilesOf(fit, USUAL_QUANTILES);
  const write = placeWriter(usual);
  const cells = (point: ExtendedNumber | readonly ExtendedNumber[]): Cell[] => coordinates(point).map(write);
  const names = fit.columns ?? usual[0].map((_, j) => `Column ${j + 1}`);
  const shown = new Set(tallestFirst(fit).slice(0, MOST_MODES));
  const { at, density = [], cdf = [], simulation } = fit;
  return [
    {
      heading: "Modes",
      columns: ["", ...names, "Density"],
      rows: fit.modes.flatMap((mode, k) =>
        shown.has(mode) ? [[String(k + 1), ...cells(mode.location), Number(mode.density)]] : [],
      ),
      note:
        shown.size < fit.modes.length
          ? `These are the ${shown.size} highest of ${fit.modes.length}. The JSON result lists all.`
          : undefined,
    },
    {
      heading: names.length > 1 ? "Quantiles of each column" : "Quantiles",
      columns: ["Probability", ...names],
      rows: (fit.quantileProbabilities ?? USUAL_QUANTILES).map((p, k) => [
        String(p),
        ...cells((fit.quantiles ?? usual)[k]),
      ]),
    },
    at && {
      heading: "At the points asked for",
      columns: [names.join(", "), "Density", "Cumulative probability", ...Object.keys(extra)],
      rows: at.map((point, k) => [
        coordinates(point).join(", "),
        Number(density[k]),
        cdf[k],
        ...Object.values(extra).map((column) => column?.[k]),
      ]),
    },
    simulation &&
      `The mean of ${plural(simulation.draws.length, "draw")} from the estimate is ${coordinates(simulation.mean)
        .map((x) => formatNumber(x, 6))
        .join(", ")}. The JSON result holds them.`,
  ];
}
