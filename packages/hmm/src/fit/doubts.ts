import { notConverged, type Warning } from "@x/core";
import { GREATEST_SHAPE, LEAST_SHAPE } from "../model/amount-posterior.js";
import type { Arranged } from "./arrange.js";
import type { ModelSize } from "./counts.js";
import type { Solution } from "./search.js";

const NEAR_BOUND = 7 / 8;

export function describeSize({ stateCount, componentCount }: ModelSize): string {
  return `${stateCount} state${stateCount === 1 ? "" : "s"} with ${componentCount} component${componentCount === 1 ? "" : "s"}`;
}

/** The components that pass a test, by the numbers that the coefficients give them. */
function componentsWhere({ states }: Arranged, holds: (j: number, m: number) => boolean): string[] {
  return states.flatMap(({ components }, j) =>
    components.flatMap((_, m) => (holds(j, m) ? [`${j + 1}:${m + 1}`] : [])),
  );
}

export function boundaryWarning(fit: Arranged): Warning[] {
  const shape = (j: number, m: number): number => fit.states[j].components[m].shape;
  const high = componentsWhere(fit, (j, m) => shape(j, m) > GREATEST_SHAPE * NEAR_BOUND);
  const low = componentsWhere(fit, (j, m) => shape(j, m) < LEAST_SHAPE / NEAR_BOUND);
  const messages = [
    high.length > 0 &&
      `The shape of component ${high.join(", ")} is near its upper limit of 8: it has probably collapsed onto one rounded amount. Try fewer \`components\`, the exponential \`family\`, or a \`wetThreshold\` half a recording step under the least wet amount.`,
    low.length > 0 &&
      `The shape of component ${low.join(", ")} is near its lower limit of 1/8: many amounts are almost 0. Raise \`wetThreshold\`.`,
  ].filter(Boolean);
  return messages.length > 0 ? [{ code: "boundary", message: messages.join(" ") }] : [];
}

/** `days` holds the expected days of each state, dry first and then by component. */
export function emptyWarning(fit: Arranged, days: readonly (readonly number[])[]): Warning[] {
  const isEmpty = days.map((row) => row.reduce((a, b) => a + b) < 1);
  const names = [
    ...isEmpty.flatMap((empty, j) => (empty ? [`state ${j + 1}`] : [])),
    ...componentsWhere(fit, (j, m) => !isEmpty[j] && days[j][m + 1] < 1).map((name) => `component ${name}`),
  ];
  const message = `Less than one day is expected in ${names.join(", ")}, so the record says nothing of the amounts there. Fewer \`states\` or \`components\` may do.`;
  return names.length > 0 ? [{ code: "empty-state", message }] : [];
}

/** `unsettled` lists the other candidates that did not converge. */
export function searchWarnings({ converged, trace, lead }: Solution, unsettled: readonly ModelSize[]): Warning[] {
  const warnings = notConverged({ converged, iterations: trace.length }, "Raise `maxIterations`, or fit fewer states.");
  if (converged && unsettled.length > 0) {
    const message = `Some rival candidates did not converge, so their scores may be too poor: ${unsettled.map(describeSize).join("; ")}. Raise \`maxIterations\`.`;
    warnings.push({ code: "not-converged", message });
  }
  if (lead > 1) {
    const message = `A random start ended ${Number(lead.toPrecision(3))} above the fixed start, so there are several optima. More \`restarts\` may find a better one.`;
    warnings.push({ code: "local-minima", message });
  }
  return warnings;
}
