import type { Warning } from "@x/core";
import { lazy } from "../distribution/law.js";
import { MOST_STORED_ROWS } from "../kde/estimate.js";
import {
  bandwidthAtLimit,
  bandwidthForRoughness,
  chooseBandwidth,
  INFLATED,
  inflatedSpread,
  type Scales,
  searchBandwidth,
} from "../kde/rules.js";
import { condenseInCells } from "../kernel/cells.js";
import type { NormalComponent } from "../mixture/components.js";
import { criteriaOf, type Problem } from "./criteria.js";
import { hermiteBandwidth, momentsBandwidth } from "./hermite.js";
import { roughnessOf, standardise } from "./mise/errors.js";
import { ifPossible } from "./starts/choose.js";
import { meanAndSd } from "./starts/fitting.js";

export const HJORT_GLAD_RULES = [
  "hermite",
  "moments",
  "mixture",
  "plug-in",
  "bcv",
  "ucv",
  "sj",
  "nrd0",
  "nrd",
  "all",
] as const;

export type Selector = Exclude<HjortGladRule, "sj" | "nrd0" | "nrd" | "all">;

/** A way to choose the bandwidth. `all` reports the six that are made for this estimate, and uses `hermite`. */
export type HjortGladRule = (typeof HJORT_GLAD_RULES)[number];

/** The bandwidth of each selector. `mixture` is `null` if no mixture could be fitted. */
export interface HjortGladBandwidths {
  readonly hermite: number;
  readonly moments: number;
  readonly mixture: number | null;
  readonly plugIn: number;
  readonly bcv: number;
  readonly ucv: number;
}

export interface Selection {
  readonly bandwidth: number;
  readonly rule: Exclude<HjortGladRule, "all"> | null;
  readonly bandwidths?: HjortGladBandwidths;
  readonly warnings: Warning[];
}

function cappedWarning(rule: string): Warning {
  const message = `The ${rule} bandwidth was held to its cap of 0.707 standard deviations, which is the best one when the data are normal.`;
  return { code: "bandwidth-at-limit", message };
}

export function selectBandwidth(
  problem: Problem,
  scales: Scales,
  rule: HjortGladRule,
  mixture: () => readonly NormalComponent[],
): Selection {
  if (rule === "sj" || rule === "nrd0" || rule === "nrd") return chooseBandwidth(scales, rule) as Selection;
  const { sample } = problem;
  const n = sample.effectiveN;
  const [mean, sd] = meanAndSd(sample);
  const cap = sd / Math.SQRT2;
  const isInflated = ["hermite", "moments", "plug-in", "all"].includes(rule) && scales.sd > INFLATED * scales.robust;
  const warnings = isInflated
    ? inflatedSpread(sample, rule === "all" ? "hermite" : rule, "Use `bandwidth` sj or ucv.")
    : [];
  const cloud = lazy(() => {
    // Cells of sd/128 change these means by under 1e-9.
    const spread = sample.size > MOST_STORED_ROWS ? condenseInCells(scales, sd / 128) : scales;
    const { values, weights = new Float64Array(values.length).fill(1) } = spread;
    return { dimension: 1, points: values.map((x) => (x - mean) / sd), weights };
  });
  const hermite = lazy(() => sd * hermiteBandwidth(cloud(), n));
  const least = Math.min(0.1144 * scales.robust * n ** -0.2, cap / 2);
  const criteria = lazy(() => criteriaOf(problem, least));
  const search = (name: "bcv" | "ucv"): Searched => searchBandwidth(criteria()[name], least, cap);
  const selectors = {
    hermite,
    moments: () => sd * momentsBandwidth(cloud(), n),
    mixture() {
      const { standard, sd: unit } = standardise(mixture());
      return unit * bandwidthForRoughness(roughnessOf(standard, "start"), n);
    },
    "plug-in"() {
      const pilot = Math.min(cap, hermite());
      const roughness = criteriaOf(problem, pilot / 2).roughness(pilot);
      return roughness > 0 ? bandwidthForRoughness((roughness * n) / (n - 1), n) : cap;
    },
  };
  return applySelectors(rule, selectors, search, cap, warnings);
}

type Searched = ReturnType<typeof searchBandwidth>;

/** Runs one selector or all, holds each to the cap, and adds to `warnings`. */
export function applySelectors(
  rule: Selector | "all",
  direct: Readonly<Record<Exclude<Selector, "bcv" | "ucv">, () => number>>,
  search: (name: "bcv" | "ucv") => Searched,
  cap: number,
  warnings: Warning[],
): Selection {
  const select = (name: Selector): number => {
    const { place: bandwidth, isAtLimit } =
      name === "bcv" || name === "ucv" ? search(name) : { place: direct[name](), isAtLimit: false };
    if (isAtLimit && bandwidth < cap) warnings.push(bandwidthAtLimit(name, "hermite"));
    if (!(bandwidth < cap)) warnings.push(cappedWarning(name));
    return Math.min(bandwidth || cap, cap);
  };
  if (rule !== "all") return { bandwidth: select(rule), rule, warnings };
  const bandwidths = {
    hermite: select("hermite"),
    moments: select("moments"),
    mixture: ifPossible(() => select("mixture")) ?? null,
    plugIn: select("plug-in"),
    bcv: select("bcv"),
    ucv: select("ucv"),
  };
  const message = "No normal mixture could be fitted, so there is no mixture bandwidth. Try fewer `components`.";
  if (bandwidths.mixture === null) warnings.push({ code: "undefined-result", message });
  return { bandwidth: bandwidths.hermite, rule: "hermite", bandwidths, warnings };
}
