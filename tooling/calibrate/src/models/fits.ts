// What the studies of fitted models read from a result.
import type { Coefficient } from "@x/core";
import type { Attempt } from "../study.js";

/** Each estimate's interval, with the true value in the same position. */
export function against(
  estimates: readonly Pick<Coefficient, "lower" | "upper">[],
  truths: ArrayLike<number>,
): Attempt[] {
  return estimates.map(({ lower, upper }, k) => ({ lower, upper, truth: truths[k] }));
}

/** At the 5% level; `null` if there is no p-value. */
export function rejects(pValue: number | null | undefined): boolean | null {
  return typeof pValue === "number" ? pValue <= 0.05 : null;
}
