// A density as weighted nodes, so that a mean under it is a mean over a sample.
import { categoricalSampler, type RandomStream, sortTogether } from "@x/core";
import type { Peak, Support, Weighted } from "./density.js";

const NEGLIGIBLE = 1e-17;
const FIRST = -3.5;
const FINEST_STEP = 1 / 512;
const MOST_TERMS = 2e6;

/** The mass that a rule may miss, or that a density may have in excess of 1. */
const MASS_ERROR = 1e-6;

/** Nodes, with the log of the density at each. */
interface Rule extends Weighted {
  readonly logs: readonly number[];
}

/**
 * Nodes for means under f of smooth multiples of f^t, or `null` if ∫ f^(1+t) diverges or ∫ f is not 1. `isFine` asks for
 * enough of them to resolve other functions too.
 */
export function ruleOf(peak: Peak, support: Support, t: number, isFine: boolean = false): Rule | null {
  if (!support.isDiscrete) return doubleExponentialRule(peak, support, t, isFine);
  // Every kth term of a wide, smooth law gives its sums to rounding error; the total shows whether it is one.
  const stride = Math.floor(peak.width / (isFine ? 2000 : 8));
  return (stride > 1 && outwardSum(peak, support, stride, 1e-11)) || outwardSum(peak, support, 1, MASS_ERROR);
}

interface RuleNode {
  readonly distance: number;
  readonly logDerivative: number;
}

const knownNodes: RuleNode[] = [];

/** A fit builds hundreds of rules on the same values of s. */
function nodeAt(s: number): RuleNode {
  const index = (s - FIRST) / FINEST_STEP;
  while (knownNodes.length <= index) {
    const place = FIRST + knownNodes.length * FINEST_STEP;
    const inner = Math.exp(-place);
    knownNodes.push({ distance: Math.exp(place - inner), logDerivative: place - inner + Math.log1p(inner) });
  }
  return knownNodes[index];
}

/** The trapezoid rule in s on each side of the peak, at the distance exp(s − exp(−s)) (Takahasi and Mori 1974). */
function doubleExponentialRule(peak: Peak, { axis }: Support, t: number, isFine: boolean): Rule | null {
  const level = peak.log(axis.fromLine(peak.centre));
  const logWidth = Math.log(peak.width);
  const [values, heights, logs]: number[][] = [[], [], []];
  let mass = 0;
  let tilted = 0;
  let before = Infinity;
  for (let step = 1 / 4, stride = step; step >= FINEST_STEP; stride = step, step /= 2) {
    for (const side of [-1, 1]) {
      let last = 0;
      for (let s = FIRST + step; ; s += stride) {
        const { distance, logDerivative } = nodeAt(s);
        const reach = peak.width * distance;
        const y = peak.centre + side * reach;
        const x = axis.fromLine(y);
        if (!(x > axis.lower && x < axis.upper)) {
          // The doubles end here, so the integrand must have died out.
          if (last > 1e-4 * tilted * step) return null;
          break;
        }
        const log = peak.log(x);
        const logHeight = log + axis.logSlope(y) + logWidth + logDerivative;
        const height = Math.exp(logHeight) || 0;
        const term = Math.exp(logHeight + t * (log - level)) || 0;
        if (height > 0) {
          values.push(x);
          heights.push(height);
          logs.push(log);
        }
        mass += height;
        tilted += term;
        last = term / Math.max(1, reach / peak.width);
        if (s > 4 && !(height + term > NEGLIGIBLE)) break;
      }
    }
    if (!(tilted < Infinity)) return null;
    const change = Math.abs(before / (tilted * step) - 1);
    const isWhole = Math.abs(mass * step - 1) < MASS_ERROR;
    if (isWhole && (step === FINEST_STEP ? change < MASS_ERROR : change < 1e-9 && !isFine)) {
      return {
        values: new Float64Array(values),
        shares: new Float64Array(heights.map((height) => height * step)),
        logs,
      };
    }
    before = tilted * step;
  }
  return null;
}

function outwardSum({ centre, log }: Peak, { axis }: Support, stride: number, error: number): Rule | null {
  const [values, shares, logs]: number[][] = [[], [], []];
  let mass = 0;
  for (const side of [-1, 1]) {
    let idle = 0;
    for (let x = side < 0 ? centre : centre + stride; x >= axis.lower && x <= axis.upper; x += side * stride) {
      const height = log(x);
      const share = stride * Math.exp(height);
      if (share > NEGLIGIBLE ** 1.2) {
        if (values.push(x) > MOST_TERMS) return null;
        shares.push(share);
        logs.push(height);
        mass += share;
        // A second mode, as of excess zeros, may lie past a gap.
      } else if (++idle > (mass > 1 - 1e-11 || stride > 1 ? 0 : 2000)) break;
    }
  }
  return Math.abs(mass - 1) < error
    ? { values: new Float64Array(values), shares: new Float64Array(shares), logs }
    : null;
}

/** Draws a node of the finest rule, and spreads a continuous value evenly to halfway to its neighbours. */
export function tableSampler(peak: Peak, support: Support): ((random: RandomStream) => number) | null {
  const rule = support.isDiscrete ? outwardSum(peak, support, 1, MASS_ERROR) : ruleOf(peak, support, 0, true);
  if (!rule) return null;
  const { values, shares } = rule;
  sortTogether(values, shares);
  const pick = categoricalSampler(shares);
  return (random) => {
    const i = pick(random);
    if (support.isDiscrete) return values[i];
    const [below, above] = [values[i - 1] ?? values[i], values[i + 1] ?? values[i]];
    return (below + values[i] + random.uniform() * (above - below)) / 2;
  };
}
