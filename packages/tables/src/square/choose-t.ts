import { chiSquaredUpper, chiSquaredUpperQuantile, findMinimum, findRoot, logGamma, sum } from "@x/core";

/** G² and its df in each group, at some t. */
export type Deviances = (t: number) => { readonly statistic: number; readonly df: number }[];

/** The best t by some rule. */
interface ChosenT {
  readonly t: number;
  /** The outermost t that the data do not reject, or `null` if they reject all. */
  range(confidence: number): [number, number] | null;
  /** The grid, with the best t in its place. */
  readonly points: readonly number[];
}

const GRID = Array.from({ length: 21 }, (_, k) => k / 20);
const TOLERANCE = 1e-6;

/** Losses this close are equal but for rounding. The smaller t, the more classical model, then wins. */
const TIE = 1e-10;

/** −log p, by the first term of the tail's expansion where p underflows. */
function surprise(statistic: number, df: number): number {
  if (df === 0) return 0;
  const pValue = chiSquaredUpper(statistic, df);
  return pValue > 1e-300
    ? -Math.log(pValue)
    : statistic / 2 - (df / 2 - 1) * Math.log(statistic / 2) + logGamma(df / 2);
}

/**
 * `"profile"` minimises the total G², and `"consensus"` maximises the smallest p-value (Kateri, Mohammadi and Sturmfels
 * 2015, section 6). Neither need have one optimum, so a grid comes before the search.
 */
export function chooseT(rule: "profile" | "consensus", deviances: Deviances): ChosenT {
  const loss = (t: number): number =>
    rule === "profile"
      ? sum(deviances(t).map(({ statistic }) => statistic))
      : deviances(t).reduce((worst, { statistic, df }) => Math.max(worst, surprise(statistic, df)), 0);
  const losses = new Map(GRID.map((t) => [t, loss(t)]));
  const at = (t: number): number => losses.get(t) ?? loss(t);
  const better = (best: number, t: number): number => (at(t) < at(best) - TIE * (1 + at(best)) ? t : best);
  const rough = GRID.reduce(better);
  const refined = findMinimum(loss, Math.max(0, rough - GRID[1]), Math.min(1, rough + GRID[1]), TOLERANCE);
  losses.set(refined, loss(refined));
  const t = better(rough, refined);
  const points = [...new Set([...GRID, t])].sort((a, b) => a - b);

  const range = (confidence: number): [number, number] | null => {
    const most = rule === "profile" ? at(t) + chiSquaredUpperQuantile(1 - confidence, 1) : -Math.log(1 - confidence);
    const isInside = (point: number): boolean => at(point) <= most;
    const [first, last] = [points.findIndex(isInside), points.findLastIndex(isInside)];
    if (first < 0) return null;
    const edge = (inside: number, outside: number | undefined): number =>
      outside === undefined ? inside : findRoot((point) => at(point) - most, inside, outside, TOLERANCE / 100);
    return [edge(points[first], points[first - 1]), edge(points[last], points[last + 1])];
  };
  return { t, range, points };
}
