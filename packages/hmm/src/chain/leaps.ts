// All dry days emit alike, so a pass crosses a run of g of them by one matrix, P_g = (A D)^g A, where D holds the dry
// emissions. It then costs a step for each wet day, and not for each day.
import { DRY } from "./symbols.js";
import type { Workspace } from "./workspace.js";

/** Fills in each P_g from P_0 = A. */
export function prepareLeaps({ width: K, leaps, table }: Workspace): void {
  for (let at = K * K; at < leaps.length; at += K) {
    const before = at - K * K;
    for (let k = 0; k < K; k++) {
      let total = 0;
      for (let j = 0; j < K; j++) total += leaps[before + j] * table[DRY * K + j] * leaps[j * K + k];
      leaps[at + k] = total;
    }
  }
}

/**
 * Adds the visits that the leaps passed over. An expected count is a weight times the log-likelihood's derivative in
 * it, so the chain rule takes the derivatives in each P_g back through P_g = P_(g−1) D A.
 */
export function addLeapVisits({ width: K, leaps, slopes, table, transition, occupancy }: Workspace): void {
  for (let at = leaps.length - K; at >= K * K; at -= K) {
    const before = at - K * K;
    for (let j = 0; j < K; j++) {
      const dry = table[DRY * K + j];
      const reach = leaps[before + j] * dry;
      let onward = 0;
      for (let k = 0; k < K; k++) {
        const move = leaps[j * K + k] * slopes[at + k];
        onward += move;
        transition[j * K + k] += reach * move;
      }
      occupancy[DRY * K + j] += reach * onward;
      slopes[before + j] += dry * onward;
    }
  }
  for (let i = 0; i < K * K; i++) transition[i] += leaps[i] * slopes[i];
}
