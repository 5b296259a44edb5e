import { integrate } from "@x/core";
import { cressieReadTerm } from "../kernel/cressie-read.js";
import { boxCox, type Density, type Model } from "./families/density.js";
import { ruleOf } from "./families/rule.js";

const BREAKS = [-32, -8, -3, 0, 3, 8, 32];

/**
 * The density power divergence d_c(f₁, f₀) over exp(c level₀), as an integral of cells that are never negative, so that
 * close fits and a small c lose no digits. It is NaN if it cannot be computed.
 */
export function densityPowerDivergence(model: Model, free: Density, restricted: Density, c: number): number {
  const closed = model.divergence?.(free, restricted, c);
  if (typeof closed === "number") return closed;
  if (c > 0 && !free.moments(c)) return Infinity;

  /** The cell at log densities l₁ and l₀, times exp(logWeight). */
  const cell = (l1: number, l0: number, logWeight: number): number => {
    const gap = l1 - l0;
    const larger = gap > 1 ? l1 : l0;
    const size = Math.exp(larger + c * (larger - restricted.level) + logWeight);
    if (!(size > 0)) return 0;
    if (gap > 1) return size * (Math.exp(-(1 + c) * gap) - (c === 0 ? 1 : Math.exp(-c * gap)) - boxCox(-gap, c));
    return size * (1 + c) * cressieReadTerm(Math.exp(gap), 1, c, Math.expm1(gap));
  };

  const { axis, isDiscrete } = model.support;
  if (isDiscrete) {
    // Each law's terms take their share f / (f₁ + f₀) of a cell, so the gap between far laws is never walked.
    let total = 0;
    for (const density of [free, restricted]) {
      const rule = ruleOf(density, model.support, 0);
      if (!rule) return Number.NaN;
      rule.values.forEach((x, i) => {
        const [l1, l0] = [free.log(x), restricted.log(x)];
        total += cell(l1, l0, Math.log(rule.shares[i] / (Math.exp(l1) + Math.exp(l0))));
      });
    }
    return total;
  }

  const integrand = (y: number): number => {
    const x = axis.fromLine(y);
    return x > axis.lower && x < axis.upper ? cell(free.log(x), restricted.log(x), axis.logSlope(y)) : 0;
  };
  const breaks = [free, restricted].flatMap(({ centre, width }) => BREAKS.map((k) => centre + k * width));
  const scale = 8 * Math.max(free.width, restricted.width);
  const { value, error } = integrate(integrand, -Infinity, Infinity, { breaks, scale, absoluteTolerance: 1e-18 });
  return value === Infinity || error <= 1e-6 * value + 1e-15 ? value : Number.NaN;
}
