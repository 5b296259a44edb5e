// The rules that rates and figures must meet.
import type { Rate } from "./rates.js";
import type { Figure, Study } from "./study.js";
import type { Estimate } from "./tally.js";

const BANDS = { size: [0.035, 0.065], coverage: [0.93, 0.97] } as const;
/** A warning counts when at least this share of the samples carry it. */
const MOSTLY = 0.9;
/** A figure reproduces within this many standard errors of the difference. */
const FIGURE_ERRORS = 3;

export type Verdict = "holds" | "warns" | "bounded" | "fails" | "not a default";

/** How far a value lies outside its band; 0 inside it. */
export function excess({ discrete = [] }: Study, { kind, name }: Rate, value: number): number {
  const [lowest, highest] = BANDS[kind];
  const mayLieBelow = kind === "size" && discrete.includes(name);
  return Math.max(0, value - highest, mayLieBelow ? 0 : lowest - value);
}

/** At the large size a rate must lie in its band. At the small size a warning may stand in for that. */
export function judgeRate(study: Study, rate: Rate, isLarge: boolean): Verdict {
  if (study.notDefault?.[rate.name]) return "not a default";
  if (excess(study, rate, rate.value) === 0) return "holds";
  if (study.bounded?.includes(rate.name) && rate.value < BANDS.size[0]) return "bounded";
  if (isLarge) return "fails";
  const restHolds = rate.unwarned !== undefined && excess(study, rate, rate.unwarned.value) === 0;
  return rate.warned >= MOSTLY || restHolds ? "warns" : "fails";
}

/** Whether chance alone could have put a failing rate outside its band. */
export function isInDoubt(study: Study, rate: Rate, isLarge: boolean): boolean {
  const { value, standardError } = (isLarge ? undefined : rate.unwarned) ?? rate;
  return judgeRate(study, rate, isLarge) === "fails" && excess(study, rate, value) < 2 * standardError;
}

export function reproduces({ value, standardError, allowance = 0 }: Figure, ours: Estimate): boolean {
  return Math.abs(ours.value - value) <= FIGURE_ERRORS * Math.hypot(standardError, ours.standardError) + allowance;
}
