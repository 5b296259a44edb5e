import { normalDensity, normalUpper, RandomStream, sum } from "@x/core";
import { expect, test } from "vitest";
import { KernelSum } from "./kernel-sum.js";

test.each([
  ["one width", 0, () => 0.3],
  ["one width, far from 0", 1e9, () => 0.3],
  ["many widths", 0, (random) => 0.1 + random.uniform()],
])("a crowded sum with %s equals the direct one, from its middle to its far tails", (_, origin, drawWidth) => {
  const random = new RandomStream(1);
  const centres = new Float64Array(1500).map((__, i) => origin + random.normal() + (i < 5 ? 14 : 0));
  const weights = centres.map(() => Math.exp(4 * random.normal()));
  const widths = centres.map(() => drawWidth(random));
  const terms = new KernelSum(centres, weights, widths);
  for (let x = origin - 12; x < origin + 22; x += 0.37) {
    const direct = (f) => sum(centres.map((c, i) => weights[i] * f((x - c) / widths[i], widths[i])));
    const height = direct((u, h) => normalDensity(u) / h);
    const [below, above] = [direct((u) => normalUpper(-u)), direct(normalUpper)];
    expect([terms.value(x), terms.tail(x, -1), terms.tail(x, 1)]).toBeNear([height, below, above], 1e-12, 1e-300);
    const bend = direct((u, h) => ((u * u - 1) * normalDensity(u)) / h ** 3);
    expect(terms.value(x, 2)).toBeNear(bend, 1e-11, 1e-10 * height);
  }
});
