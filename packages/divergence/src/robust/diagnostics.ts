// What is said when a fit fails or leaves a doubt.
import { notConverged, type Warning, XstatError } from "@x/core";
import { centreAndSpread } from "./families/built-in.js";
import { type Density, toTheta } from "./families/density.js";
import type { Restriction } from "./fit/restriction.js";
import type { Fit, Fitter } from "./fit/search.js";
import type { Outcome } from "./hypothesis.js";

const brief = (value: number, digits: number = 4): number => Number(value.toPrecision(digits));

/** Why no run ended in a minimum: the data's commonest value, if it is common enough to be the cause. */
export function noMinimum({ model, sample }: Fitter, tuning: number, restriction?: Restriction): XstatError {
  if (restriction && !restriction.fixed) {
    const reason =
      "No fit was found under `restriction`. Check that some parameters within the bounds make it 0, and that none of its values repeats another.";
    return new XstatError("invalid-option", reason);
  }
  const { whole } = sample;
  const values = whole.values.slice().sort();
  const shares = whole.shares.length > 1 ? whole.shares : values.map(() => whole.shares[0]);
  // Values that differ by rounding error alone, as differences often do, count as tied.
  const slack = 1e-10 * centreAndSpread(sample.outline)[1] + 1e-14 * Math.abs(model.origin);
  let [top, most] = [0, 0];
  for (let i = 0, first = 0, run = 0; i < values.length; i++) {
    if (values[i] - values[first] > slack) [first, run] = [i, 0];
    run += shares[i];
    if (run > most) [top, most] = [first, run];
  }
  const count = Math.round(most * sample.n);
  const subject = `At tuning ${brief(tuning)} the fit${restriction ? " under the null" : ""}`;
  if (tuning === 0 || most < (0.5 * tuning) / (1 + tuning) ** 1.5) {
    const reason = `${subject} cannot be computed, since the objective is not finite at any start: a value is too extreme, or the density too steep at an end of its support. Check the data${restriction ? " and `null`" : ""}, or change \`tuning\`.`;
    return new XstatError("degenerate-data", reason);
  }
  const share = `${brief(100 * most, 3)}%`;
  const cause =
    count > 1
      ? `the data are too tied. The value ${brief(values[top] + model.origin, 12)} holds ${share} of them (${count} of ${sample.n})`
      : `the data are too few. Each holds ${share} of the sample`;
  const reason = `${subject} shrinks onto a single value and has no interior minimum: ${cause}. Lower \`tuning\`, or choose a \`family\` that suits the data.`;
  return new XstatError("degenerate-data", reason);
}

/** The objective and the statistic are reported in the data's units, which a double must hold. */
export function checkUnits({ level }: Density, tuning: number): void {
  if (Math.abs(level) * Math.max(2, tuning) < 600) return;
  const reason =
    "The fitted scale is too far from 1 for double precision. Rescale the data, and check the extreme values.";
  throw new XstatError("degenerate-data", reason);
}

export function fitWarnings({ model }: Fitter, fit: Fit, name: "free" | "restricted"): Warning[] {
  const warnings = notConverged(fit, `This is the ${name} fit; a parameter may be running to the edge of its range.`);
  if (fit.rivals.length === 0) return warnings;
  const rival = toTheta(model, fit.rivals[0].point).map(
    (value, j) => `${model.family.parameters[j]} = ${brief(value)}`,
  );
  const message = `The ${name} fit is the lowest of ${fit.rivals.length + 1} local minima; the next has ${rival.join(", ")}. The data may hold more than one cluster.`;
  return [...warnings, { code: "local-minima", message }];
}

/**
 * Sizes below which the intervals and tests miss their level. Wald's test of a scale or shape needs the most, since it
 * takes that skewed estimate to be normal.
 */
const FEWEST = { intervals: 20, tests: 30, skewedWald: 100 };

export function smallSample(
  { model, sample: { n } }: Fitter,
  restriction: Restriction | undefined,
  isResampled: boolean,
): Warning[] {
  const isSkewed = model.axes.some(({ isBounded }, j) => isBounded && (restriction?.fixed?.has(j) ?? true));
  const doubts = [
    n < FEWEST.intervals && "the intervals are only approximate",
    restriction && n < FEWEST.tests && "the large-sample tests can reject too often",
    restriction && n >= FEWEST.tests && n < FEWEST.skewedWald && isSkewed && "Wald's test can reject too often",
  ].filter(Boolean);
  if (doubts.length === 0) return [];
  const better =
    n >= FEWEST.tests
      ? "the density power test"
      : restriction?.count === 1 && model.axes.length > 1 && "the Student p-value";
  const advice = isResampled
    ? "Use the bootstrap p-values."
    : better
      ? `Use ${better}, or add \`resamples\`.`
      : "Add `resamples`.";
  const message = `With ${n} observations ${doubts.join(", and ")}.${restriction ? ` ${advice}` : ""}`;
  return [{ code: "small-sample", message }];
}

export function undefinedWarnings(hasErrors: boolean, outcome?: Outcome): Warning[] {
  if (outcome?.tests.densityPower?.statistic === "Infinity") {
    const message = "The divergence between the two fits is infinite. Try another `testTuning`.";
    return [{ code: "infinite-statistic", message }];
  }
  if (hasErrors && (!outcome || (outcome.tests.densityPower && outcome.tests.wald))) return [];
  const message = hasErrors
    ? "A test is left out, since an integral that it needs does not exist at the restricted fit. Lower `tuning` or `testTuning`."
    : "Standard errors and tests are left out: the estimates have no finite variance, as when the density is too steep at an end of its support. Lower `tuning`.";
  return [{ code: "undefined-result", message }];
}
