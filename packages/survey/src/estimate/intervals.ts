import { betaQuantile, tQuantile } from "@x/core";

export const INTERVALS = ["logit", "korn-graubard", "wald"] as const;

/** How the limits of a proportion are found. */
export type ProportionInterval = "logit" | "korn-graubard" | "wald";

/** Confidence limits. Both are `null` where the design has no degrees of freedom or gives no variance. */
export interface Limits {
  readonly lower: number | null;
  readonly upper: number | null;
}

/** A proportion with its error, and its domain's rows and degrees of freedom. */
interface Share {
  readonly estimate: number;
  readonly standardError: number;
  readonly n: number;
  readonly df: number;
}

export const NO_LIMITS: Limits = { lower: null, upper: null };

/** Draws intervals at one level, and remembers the t quantiles. */
export class Intervals {
  private readonly multipliers = new Map<number, number>();
  private readonly tail: number;

  constructor(confidence: number) {
    this.tail = (1 - confidence) / 2;
  }

  multiplier(df: number): number {
    const t = this.multipliers.get(df) ?? (df > 0 ? -tQuantile(this.tail, df) : Number.NaN);
    this.multipliers.set(df, t);
    return t;
  }

  wald(estimate: number, standardError: number, df: number): Limits {
    const margin = this.multiplier(df) * standardError;
    return Number.isNaN(estimate + margin) ? NO_LIMITS : { lower: estimate - margin, upper: estimate + margin };
  }

  /** At 0 and 1, where the logit is infinite, its interval gives way to Korn and Graubard's. */
  proportion(share: Share, method: ProportionInterval): Limits {
    const { estimate: p, standardError, df } = share;
    const plain = this.wald(p, standardError, df);
    if (method === "wald" || plain.lower === null) return plain;
    if (method === "korn-graubard" || p === 0 || p === 1) return this.kornGraubard(share);
    const odds = Math.exp((this.multiplier(df) * standardError) / (p * (1 - p)));
    return { lower: p / (p + (1 - p) * odds), upper: p / (p + (1 - p) / odds) };
  }

  /** Clopper and Pearson's limits at the effective sample size (Korn and Graubard 1998). */
  kornGraubard(share: Share): { lower: number; upper: number } {
    const { estimate: p, standardError, n, df } = share;
    const isFlat = p === 0 || p === 1 || standardError === 0;
    const shrink = isFlat || df === Infinity ? 1 : (this.multiplier(n - 1) / this.multiplier(df)) ** 2;
    const m = isFlat ? n : Math.min(n, ((p * (1 - p)) / standardError ** 2) * shrink);
    return {
      lower: p === 0 ? 0 : betaQuantile(this.tail, m * p, m * (1 - p) + 1),
      upper: p === 1 ? 1 : 1 - betaQuantile(this.tail, m * (1 - p), m * p + 1),
    };
  }
}

/** Whether a proportion misses the NCHS presentation rules (Parker and others 2017), which rest on 95% limits. */
export function isUnreliable(share: Share, at95: Intervals): boolean {
  const { estimate: p, standardError, n, df } = share;
  if (df < 8 || n < 30 || Number.isNaN(standardError) || p * (1 - p) < 30 * standardError ** 2) return true;
  const { lower, upper } = at95.kornGraubard(share);
  const width = upper - lower;
  return width >= 0.3 || (width > 0.05 && width > 1.3 * p);
}
