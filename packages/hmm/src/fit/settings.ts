import {
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  checkResampling,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  XstatError,
} from "@x/core";
import { type AmountFamily, FAMILIES } from "../model/model.js";
import { RECORD_OPTIONS, type RecordOptions } from "../record/columns.js";
import { checkSeasons } from "../record/period.js";
import type { Season } from "../record/series.js";
import type { ModelSize } from "./counts.js";
import { type HmmPrior, toPrior } from "./prior.js";

const ESTIMATORS = ["variational", "baum-welch"] as const;
const INTERVALS = ["linear-response", "variational", "bootstrap"] as const;

/** The options of `fitHmm`. With `resamples`, the intervals come from a parametric bootstrap. */
export interface HmmFitOptions extends RecordOptions, ResamplingOptions {
  /** The months of a season, such as `[12, 1, 2]`, or a list of seasons. By default, the whole year. */
  readonly months?: readonly number[] | readonly (readonly number[])[];
  /** A day is wet if its amount is above this; 0 by default. Set it half a recording step under the least wet amount. */
  readonly wetThreshold?: number;
  /** The law of the components: `"exponential"` by default. */
  readonly family?: AmountFamily;
  /** `"variational"` by default. */
  readonly estimator?: "variational" | "baum-welch";
  /** The numbers of states to try: 1 to 4 by default. */
  readonly states?: number | readonly number[];
  /** The numbers of components to try: 1 and 2 by default. */
  readonly components?: number | readonly number[];
  /** The starts for each candidate: 10 by default. The first is fixed, and the others are random. */
  readonly restarts?: number;
  /** 5000 by default. */
  readonly maxIterations?: number;
  /** A fit stops when it gains less than this for each observed day: 1e-9 by default. At 0 it runs to `maxIterations`. */
  readonly tolerance?: number;
  /** Take plain steps only, with no extrapolation, as when comparing with another program step by step. */
  readonly plainSteps?: boolean;
  /** The prior of variational Bayes, where it is not to be the default one. */
  readonly prior?: HmmPrior;
  /**
   * `"linear-response"`, the default, widens the variational intervals by what the unseen states leave in doubt.
   * `"variational"` leaves them too narrow. `"bootstrap"` refits `resamples` simulated records, 199 by default.
   */
  readonly interval?: "linear-response" | "variational" | "bootstrap";
  /** The level of the intervals: 0.95 by default. */
  readonly confidence?: number;
}

/** The options, checked and filled in. */
export interface Settings extends Required<Pick<HmmFitOptions, (typeof FILLED)[number]>> {
  readonly seasons: readonly Season[];
  readonly sizes: readonly ModelSize[];
  readonly resamples: number | undefined;
}

const FILLED = [
  "family",
  "estimator",
  "restarts",
  "maxIterations",
  "tolerance",
  "plainSteps",
  "prior",
  "interval",
  "confidence",
  "seed",
] as const;

const MOST_STATES = 20;
const MOST_COMPONENTS = 10;

function checkCounts(name: string, values: unknown, most: number): number[] {
  const counts = [...new Set(checkNumbers(name, values, { whole: true, atLeast: 1, atMost: most }))];
  if (counts.length > 0) return counts;
  throw new XstatError("invalid-option", `\`${name}\` is empty. Give at least one number.`);
}

function checkIntervals(
  { interval, resamples }: HmmFitOptions,
  estimator: Settings["estimator"],
): Settings["interval"] {
  if (interval === undefined) return resamples === undefined ? "linear-response" : "bootstrap";
  if (checkChoice("interval", interval, INTERVALS) === "bootstrap") return interval;
  if (estimator === "baum-welch") {
    throw new XstatError(
      "invalid-option",
      'Baum–Welch has only "bootstrap" `interval`. Ask for those, or use the variational estimator.',
    );
  }
  if (resamples === undefined) return interval;
  throw new XstatError(
    "invalid-option",
    `\`resamples\` is for the bootstrap, but \`interval\` is "${interval}". Leave one out.`,
  );
}

export function checkSettings(options: HmmFitOptions): Settings {
  checkOptionNames(options, [
    ...FILLED,
    ...RECORD_OPTIONS,
    ...RESAMPLING_OPTIONS,
    "months",
    "wetThreshold",
    "states",
    "components",
  ]);
  const { resamples, seed } = checkResampling(options);
  if (resamples !== undefined) checkNumber("resamples", resamples, { atLeast: 2, atMost: 100_000 });
  const estimator = checkChoice("estimator", options.estimator ?? "variational", ESTIMATORS);
  if (estimator === "baum-welch" && options.prior !== undefined) {
    throw new XstatError(
      "invalid-option",
      "Baum–Welch has no `prior`. Leave it out, or use the variational estimator.",
    );
  }
  const interval = checkIntervals(options, estimator);
  const componentCounts = checkCounts("components", options.components ?? [1, 2], MOST_COMPONENTS);
  const sizes = checkCounts("states", options.states ?? [1, 2, 3, 4], MOST_STATES).flatMap((stateCount) =>
    componentCounts.map((componentCount) => ({ stateCount, componentCount })),
  );
  const prior = options.prior ?? {};
  for (const size of sizes) toPrior(prior, size, 1);
  const wetThreshold = checkNumber("wetThreshold", options.wetThreshold ?? 0, { atLeast: 0 });
  return {
    seasons: checkSeasons(options.months).map((months) => ({ months, wetThreshold })),
    sizes,
    family: checkChoice("family", options.family ?? "exponential", FAMILIES),
    estimator,
    restarts: checkNumber("restarts", options.restarts ?? 10, { whole: true, atLeast: 1, atMost: 1000 }),
    maxIterations: checkNumber("maxIterations", options.maxIterations ?? 5000, {
      whole: true,
      atLeast: 1,
      atMost: 1e6,
    }),
    tolerance: checkNumber("tolerance", options.tolerance ?? 1e-9, { atLeast: 0 }),
    plainSteps: checkFlag("plainSteps", options.plainSteps),
    prior,
    confidence: checkConfidence(options.confidence),
    interval,
    resamples: interval === "bootstrap" ? (resamples ?? 199) : undefined,
    seed,
  };
}
