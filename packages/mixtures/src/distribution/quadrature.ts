import { applyRule, categoricalSampler, firstAtLeast, gaussLegendre, type RandomStream, sum } from "@x/core";
import { type Law, lazy } from "./law.js";

const rule = /* @__PURE__ */ lazy(() => gaussLegendre(8));

/** The nodes on [−1, 1] at which a panel is evaluated. */
export function panelNodes(): readonly number[] {
  return rule().nodes;
}

const barycentric = /* @__PURE__ */ lazy(() =>
  rule().nodes.map((node, i) => (-1) ** i * Math.sqrt((1 - node * node) * rule().weights[i])),
);

/** The polynomial through panel k's values at `panelNodes`, at t in [−1, 1]. The panels' values lie end to end. */
export function interpolatePanel(values: ArrayLike<number>, k: number, t: number): number {
  const [nodes, factors] = [panelNodes(), barycentric()];
  let [top, bottom] = [0, 0];
  for (let i = 0; i < nodes.length; i++) {
    const factor = factors[i] / (t - nodes[i] || 1e-100);
    top += factor * values[k * nodes.length + i];
    bottom += factor;
  }
  return top / bottom;
}

/** The integral of that polynomial from −1 to t. */
export function integratePanel(values: ArrayLike<number>, k: number, t: number): number {
  return applyRule(rule(), (s) => interpolatePanel(values, k, s), -1, t);
}

/** Visits the nodes of a Gauss–Legendre rule between each two knots, in rising order. */
export function visitNodes(knots: ArrayLike<number>, visit: (x: number, weight: number) => void): void {
  const { nodes, weights } = rule();
  for (let k = 1; k < knots.length; k++) {
    const half = (knots[k] - knots[k - 1]) / 2;
    for (let i = 0; i < nodes.length; i++) visit(knots[k - 1] + half * (1 + nodes[i]), half * weights[i]);
  }
}

/** The integral of f over the span of the knots, by a Gauss–Legendre rule between each two. */
export function integrateOver(knots: Float64Array, f: (x: number) => number): number {
  return sum(knots.subarray(1).map((to, k) => applyRule(rule(), f, knots[k], to)));
}

/**
 * The law that is proportional to a curve with no closed-form integral, and the curve's `mass`.
 * `poleMass` gives the integral from an end of the support to an x short of the knots, where the curve has a pole there.
 */
export function integratedLaw(
  curve: (x: number) => number,
  knots: Float64Array,
  support: readonly [number, number],
  poleMass?: (x: number, side: -1 | 1) => number | undefined,
): Law & { readonly mass: number; draw(random: RandomStream): number } {
  const { nodes, weights } = rule();
  const panelCount = knots.length - 1;
  const heights = new Float64Array(panelCount * nodes.length);
  const masses = new Float64Array(panelCount).map((_, k) => {
    const half = (knots[k + 1] - knots[k]) / 2;
    let total = 0;
    for (let i = 0; i < nodes.length; i++) {
      heights[k * nodes.length + i] = curve(knots[k] + half * (1 + nodes[i]));
      total += weights[i] * heights[k * nodes.length + i];
    }
    return half * total;
  });

  /** Beyond the knots, panels march outward until they add nothing. */
  const farTail = (x: number, side: -1 | 1): number => {
    const known = poleMass?.(x, side);
    if (known !== undefined) return known;
    const end = side < 0 ? support[0] : support[1];
    const width = (side < 0 ? knots[1] - knots[0] : knots[panelCount] - knots[panelCount - 1]) / 2;
    let total = 0;
    for (let from = x, k = 0; from !== end && k < 500; k++) {
      const to = side * (end - from) > width ? from + side * width : end;
      const piece = Math.abs(applyRule(rule(), curve, from, to));
      total += piece;
      if (!(piece > 1e-17 * total)) break;
      from = to;
    }
    return total;
  };
  const [before, after] = [new Float64Array(knots.length), new Float64Array(knots.length)];
  before[0] = farTail(knots[0], -1);
  after[panelCount] = farTail(knots[panelCount], 1);
  for (let k = 0; k < panelCount; k++) {
    before[k + 1] = before[k] + masses[k];
    after[panelCount - 1 - k] = after[panelCount - k] + masses[panelCount - 1 - k];
  }
  const mass = before[panelCount] + after[panelCount];
  const tail = (x: number, side: -1 | 1): number => {
    if (x <= knots[0]) return side < 0 ? farTail(x, -1) : mass - farTail(x, -1);
    if (x >= knots[panelCount]) return side > 0 ? farTail(x, 1) : mass - farTail(x, 1);
    const k = firstAtLeast(knots, x);
    if (side < 0) return before[k - 1] + applyRule(rule(), curve, knots[k - 1], x);
    return after[k] + applyRule(rule(), curve, x, knots[k]);
  };

  const choosePanel = lazy(() => categoricalSampler(masses));
  const interpolate = (k: number, t: number): number => interpolatePanel(heights, k, t);
  return {
    mass,
    support,
    knots: () => knots,
    pdf: (x) => curve(x) / mass,
    cdf: (x) => tail(x, -1) / mass,
    survival: (x) => tail(x, 1) / mass,
    // Rejection under the polynomial through a panel's nodes, so that a draw costs no kernel sum.
    draw(random) {
      const k = choosePanel()(random);
      const known = heights.subarray(k * nodes.length, (k + 1) * nodes.length);
      const ceiling = 1.25 * Math.max(...known, interpolate(k, -1), interpolate(k, 1));
      for (;;) {
        const u = random.uniform();
        if (random.uniform() * ceiling <= interpolate(k, 2 * u - 1)) return knots[k] + u * (knots[k + 1] - knots[k]);
      }
    },
  };
}
