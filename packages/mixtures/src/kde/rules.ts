import { findMinimum, findRoot, quote, type Warning } from "@x/core";
import { condensedOnce, type Spread, type SpreadFor } from "../kernel/cells.js";
import { PairSums } from "../kernel/pair-sums.js";
import type { Sample } from "../sample/sample.js";
import { columnMoments, sampleQuantiles } from "../sample/summaries.js";
import { MOST_STORED_ROWS } from "./estimate.js";

export const BANDWIDTH_RULES = ["sj", "plug-in", "nrd0", "nrd", "ucv", "bcv", "scott", "normal"] as const;

/** A way to choose a kernel estimate's bandwidth from the data. */
export type BandwidthRule = (typeof BANDWIDTH_RULES)[number];

export interface ChosenBandwidth {
  readonly bandwidth: number;
  readonly rule: BandwidthRule;
  readonly warnings: Warning[];
}

/** What the rules need to know of one column. */
export interface Scales extends Spread {
  readonly n: number;
  readonly sd: number;
  /** The interquartile range; infinite where it is 0, so that it gives way to the sd. */
  readonly iqr: number;
  /** min(sd, IQR/1.349). */
  readonly robust: number;
  readonly spreadFor: SpreadFor;
}

export function scalesOf(sample: Sample): Scales {
  const [low, middle, high] = sampleQuantiles(sample, 0, [0.25, 0.5, 0.75]);
  const { sd } = columnMoments(sample);
  // Quartiles that differ by rounding alone are tied.
  const iqr = high - low > 8 * Number.EPSILON * Math.abs(middle) ? high - low : Infinity;
  const [n, robust] = [sample.effectiveN, Math.min(sd, iqr / 1.349)];
  const spread = { values: sample.columns[0], weights: sample.weights, middle };
  const spreadFor = sample.size > MOST_STORED_ROWS ? condensedOnce(spread, (robust * n ** -0.2) / 48) : () => spread;
  return { ...spread, n, sd, iqr, robust, spreadFor };
}

/** An sd of this many robust scales comes from a few far values. */
export const INFLATED = 10;

/** The `unreliable` warning, for a rule that scales with the sd, where wild values make that far wider than the bulk. */
export function inflatedSpread(sample: Sample, rule: string, remedy: string): Warning[] {
  return sample.columns.flatMap((values, j) => {
    const { sd, robust } = scalesOf({ ...sample, columns: [values] });
    if (!(sd > INFLATED * robust)) return [];
    const name = sample.names ? quote(sample.names[j]) : `column ${j + 1}`;
    const message = `Far values make the sd of ${name} ${Number((sd / robust).toPrecision(2))} times the spread of its bulk. The ${rule} bandwidth follows the sd, and may smooth the bulk away. ${remedy}`;
    return { code: "unreliable", message };
  });
}

const ROOT_PI = Math.sqrt(Math.PI);
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);

/** The bandwidth that minimises the asymptotic MISE when the bias curve has this integrated square. */
export function bandwidthForRoughness(roughness: number, n: number, dimension: number = 1): number {
  return (((2 * ROOT_PI) ** dimension * n * roughness) / dimension) ** (-1 / (dimension + 4));
}

/** ψ_r(g) = n⁻² Σ_i Σ_j φ_g^(r)(x_i − x_j), in units of the robust scale. */
type Functional = (order: number, g: number) => number;

export function chooseBandwidth(scales: Scales, rule: BandwidthRule): ChosenBandwidth {
  const { n, sd, iqr, robust } = scales;
  const answer = (bandwidth: number, warnings: Warning[] = []): ChosenBandwidth => {
    if (bandwidth > 0 && bandwidth < Infinity) return { bandwidth, rule, warnings };
    const message = `The ${rule} rule cannot be computed for these data, so the nrd0 rule was used.`;
    return { ...chooseBandwidth(scales, "nrd0"), warnings: [{ code: "bandwidth-fallback", message }] };
  };
  if (rule === "scott") return answer(sd * n ** -0.2);
  if (rule === "normal") return answer(sd * (4 / (3 * n)) ** 0.2);
  if (rule === "nrd0" || rule === "nrd") {
    return { bandwidth: (rule === "nrd" ? 1.06 : 0.9) * Math.min(sd, iqr / 1.34) * n ** -0.2, rule, warnings: [] };
  }
  const pairs = new PairSums(scales.spreadFor, robust);
  const psi: Functional = (order, g) => (g > 0 && g < Infinity ? pairs.sum(order, g) / (n * n) : Number.NaN);
  if (rule === "sj") return answer(robust * solveTheEquation(psi, n));
  if (rule === "plug-in") return answer(robust * directPlugIn(psi, n));
  const criterion = rule === "ucv" ? unbiasedCriterion(psi, n) : biasedCriterion(psi, n);
  const { place, isAtLimit } = searchBandwidth(criterion, 0.1144 * n ** -0.2, (1.144 * sd * n ** -0.2) / robust);
  return answer(robust * place, isAtLimit ? [bandwidthAtLimit(rule, "sj")] : []);
}

/** Sheather and Jones (1991), with the constants of R's `bw.SJ`. */
function solveTheEquation(psi: Functional, n: number): number {
  const alpha = 1.357 * (-psi(4, 1.24 * n ** (-1 / 7)) / psi(6, 1.23 * n ** (-1 / 9))) ** (1 / 7);
  const excess = (h: number): number => h - bandwidthForRoughness((psi(4, alpha * h ** (5 / 7)) * n) / (n - 1), n);
  let h = 1.144 * n ** -0.2;
  const sign = Math.sign(excess(h));
  for (let steps = 0; steps < 300 && !Number.isNaN(sign); steps++) {
    const next = sign > 0 ? h / 1.2 : h * 1.2;
    if (sign * excess(next) <= 0) return bracketedRoot(excess, h, next);
    h = next;
  }
  return Number.NaN;
}

/** A change of binning can move an end of the bracket across a root that it nearly touches. */
function bracketedRoot(f: (h: number) => number, a: number, b: number): number {
  const ends = new Map([a, b].map((h) => [h, f(h)]));
  const [atA = 0, atB = 0] = ends.values();
  if (atA * atB > 0) return Math.abs(atA) < Math.abs(atB) ? a : b;
  return findRoot((h) => ends.get(h) ?? f(h), a, b, 1e-12 * a);
}

/** The two-stage rule of Wand and Jones (1995), as in KernSmooth's `dpik`. */
function directPlugIn(psi: Functional, n: number): number {
  const first = (2 ** 5.5 / (7 * n)) ** (1 / 9);
  const second = (-6 / (ROOT_TWO_PI * n * psi(6, first))) ** (1 / 7);
  return bandwidthForRoughness(psi(4, second), n);
}

/** Rudemo (1982) and Bowman (1984). The squared weights sum to n, so the pairs i = j are easy to take out. */
function unbiasedCriterion(psi: Functional, n: number): (h: number) => number {
  return (h) => psi(0, Math.SQRT2 * h) - 2 * (psi(0, h) - 1 / (ROOT_TWO_PI * n * h));
}

/** Scott and Terrell (1987). */
function biasedCriterion(psi: Functional, n: number): (h: number) => number {
  return (h) => (h ** 4 / 4) * psi(4, Math.SQRT2 * h) + (1 / 2 - 3 / 32) / (ROOT_PI * n * h);
}

/** The lowest interior local minimum over a range, or else the better end. Ties make the lower end a false minimum. */
export function searchBandwidth(
  criterion: (h: number) => number,
  lower: number,
  upper: number,
  { points, tolerance }: { readonly points: number; readonly tolerance: number } = { points: 60, tolerance: 1e-7 },
): { place: number; isAtLimit: boolean } {
  const places = Array.from({ length: points }, (_, k) => lower * (upper / lower) ** (k / (points - 1)));
  const scores = places.map(criterion);
  let best = -1;
  for (let k = 1; k < points - 1; k++) {
    if (scores[k] < scores[k - 1] && scores[k] <= scores[k + 1] && (best < 0 || scores[k] < scores[best])) best = k;
  }
  if (best < 0) return { place: scores[0] < scores[points - 1] ? lower : upper, isAtLimit: true };
  return {
    place: findMinimum(criterion, places[best - 1], places[best + 1], tolerance * places[best]),
    isAtLimit: false,
  };
}

export function bandwidthAtLimit(rule: string, instead: string): Warning {
  const message = `The ${rule} criterion has no minimum inside the range searched, so the better end was used. Compare with \`bandwidth\` ${instead}.`;
  return { code: "bandwidth-at-limit", message };
}
