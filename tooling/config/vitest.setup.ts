import fc from "fast-check";
import { expect, vi } from "vitest";

fc.configureGlobal({ seed: 1984, numRuns: 60 });

/** Runs code as a host with no WebAssembly would, so that a kernel can be held against its plain twin. */
vi.stubGlobal("withoutSimd", <Value>(run: () => Value): Value => {
  const host = globalThis as { WebAssembly?: unknown };
  const { WebAssembly } = host;
  host.WebAssembly = undefined;
  try {
    return run();
  } finally {
    host.WebAssembly = WebAssembly;
  }
});

function isNear(actual: unknown, expected: unknown, relative: number, absolute: number): boolean {
  if (Array.isArray(expected)) {
    const list = Array.from(actual as ArrayLike<unknown>);
    return list.length === expected.length && expected.every((one, i) => isNear(list[i], one, relative, absolute));
  }
  if (typeof actual !== "number" || typeof expected !== "number" || !Number.isFinite(expected)) {
    return actual === expected;
  }
  return Math.abs(actual - expected) <= absolute + relative * Math.abs(expected);
}

expect.extend({
  /** Numbers, or nested lists of them, within `absolute + relative * |expected|`. */
  toBeNear(actual: unknown, expected: unknown, relative: number = 1e-12, absolute: number = 0) {
    return {
      pass: isNear(actual, expected, relative, absolute),
      message: () => `expected ${actual} to be within ${relative} (relative) + ${absolute} of ${expected}`,
    };
  },
});
