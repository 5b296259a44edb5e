import {
  ALTERNATIVES,
  type Alternative,
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  checkResampling,
  isList,
  quote,
  quoteList,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  XstatError,
} from "@x/core";
import type { RobustFamilyName } from "./families/built-in.js";
import { type Density, type Model, toTheta } from "./families/density.js";
import type { ParametricFamily } from "./families/family.js";
import { fixing, type Restriction, surface } from "./fit/restriction.js";

/** The options of `fitRobust`. */
export interface RobustOptions extends ResamplingOptions {
  /** The column of a dataset; not needed if it has only one. */
  readonly column?: string;
  /** Two columns, whose difference (the first less the second) is analysed. */
  readonly columns?: readonly string[];
  /** A name or a family of your own. The default is `"normal"`. */
  readonly family?: RobustFamilyName | ParametricFamily;
  /** The b of the estimates, from 0 (maximum likelihood) to 10, or `"auto"`. The default is 0.25. */
  readonly tuning?: number | "auto";
  /** The c of the test statistic. By default, `tuning`. */
  readonly testTuning?: number;
  /** The values of some or all parameters under the null, as in `{ mean: 0 }`. */
  readonly null?: Readonly<Record<string, number>>;
  /** In place of `null`: a smooth function, with one or several values that are 0 under the null. */
  readonly restriction?: (theta: readonly number[]) => number | ArrayLike<number>;
  /** A row for each value of `restriction`, of its derivatives by the parameters. By default they are numeric. */
  readonly restrictionJacobian?: (theta: readonly number[]) => readonly number[] | readonly (readonly number[])[];
  /** The direction of `signedRoot`: `"greater"` is a parameter above its null value, or `restriction` above 0. */
  readonly alternative?: Alternative;
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
  /** The level for the critical value and the power. The default is 0.05. */
  readonly significance?: number;
  /** The true parameters at which to give the power. Those left out take their estimates. */
  readonly powerAt?: Readonly<Record<string, number>>;
  /** The sample size for the power. By default, that of the data. */
  readonly powerSize?: number;
  /** The power that `sampleSize` must reach. The default is 0.8. */
  readonly powerTarget?: number;
  /** Whether to add the estimates and p-values at the tunings 0, 0.05, …, 1. */
  readonly tuningPath?: boolean;
  /** Points at which to give the fitted density. */
  readonly at?: ArrayLike<number>;
}

export interface PowerSettings {
  readonly size: number;
  readonly target: number;
  readonly significance: number;
}

export interface Settings extends PowerSettings {
  readonly tuning: number | "auto";
  readonly alternative: Alternative;
  readonly confidence: number;
  readonly resamples?: number;
  readonly tuningPath: boolean;
  readonly at?: number[];
}

const NEED_NULL = ["testTuning", "alternative", "resamples", "significance", "powerAt"] as const;
const TUNING_RANGE = { atLeast: 0, atMost: 10 };

function refuse(reason: string): never {
  throw new XstatError("invalid-option", reason);
}

export function checkNames(options: RobustOptions): void {
  checkOptionNames(options, [
    ...(["column", "columns", "family", "tuning", "null", "restriction", "restrictionJacobian"] as const),
    ...(["confidence", "powerSize", "powerTarget", "tuningPath", "at"] as const),
    ...NEED_NULL,
    ...RESAMPLING_OPTIONS,
  ]);
}

/** Fills in the defaults, and refuses an option that would be ignored. */
export function checkSettings(options: RobustOptions, n: number): Settings {
  const needs = (names: readonly (keyof RobustOptions)[], isMet: unknown, what: string): void => {
    const stray = isMet ? undefined : names.find((name) => options[name] !== undefined);
    if (stray) refuse(`\`${stray}\` needs ${what}. Give that too, or leave it out.`);
  };
  needs(NEED_NULL, options.null ?? options.restriction, "a hypothesis in `null`");
  needs(["powerSize", "powerTarget"], options.powerAt, "the true parameters in `powerAt`");
  needs(["restrictionJacobian"], options.restriction, "`restriction`");
  const { tuning = 0.25, testTuning = 0, alternative = "two-sided", significance = 0.05 } = options;
  if (typeof tuning === "string" && tuning !== "auto") {
    refuse(`\`tuning\` must be a number or "auto", but it is ${quote(tuning)}.`);
  }
  checkNumber("testTuning", testTuning, TUNING_RANGE);
  return {
    tuning: tuning === "auto" ? tuning : checkNumber("tuning", tuning, TUNING_RANGE),
    alternative: checkChoice("alternative", alternative, ALTERNATIVES),
    confidence: checkConfidence(options.confidence),
    significance: checkNumber("significance", significance, { atLeast: 1e-12, below: 1 }),
    size: checkNumber("powerSize", options.powerSize ?? n, { whole: true, atLeast: 2 }),
    target: checkNumber("powerTarget", options.powerTarget ?? 0.8, { above: 0.5, below: 1 }),
    resamples: checkResampling(options).resamples,
    tuningPath: checkFlag("tuningPath", options.tuningPath),
    at: options.at === undefined ? undefined : checkNumbers("at", options.at),
  };
}

/** An option that gives values to parameters, by their positions. */
export function readParameters({ family, axes }: Model, option: string, given: unknown): Map<number, number> {
  const known = `The parameters of this family are ${quoteList(family.parameters, 20)}.`;
  if (typeof given !== "object" || given === null || isList(given) || Object.keys(given).length === 0) {
    refuse(`\`${option}\` must give values to parameters by name. ${known}`);
  }
  return new Map(
    Object.entries(given).map(([name, value]) => {
      const j = family.parameters.indexOf(name);
      if (j < 0) refuse(`\`${option}\` names the unknown parameter ${quote(name)}. ${known}`);
      const { lower, upper } = axes[j];
      if (typeof value === "number" && value > lower && value < upper) return [j, value];
      const limits = [
        lower === 0 ? "positive" : lower > -Infinity && `above ${lower}`,
        upper < Infinity && `below ${upper}`,
      ];
      const range = ["a finite number", limits.filter(Boolean).join(" and ")].filter(Boolean).join(" that is ");
      return refuse(`In \`${option}\`, ${name} is out of range: it must be ${range}, but it is ${quote(value)}.`);
    }),
  );
}

/** The null hypothesis, if there is one. A user's functions are tried at the `estimate`. */
export function readRestriction(model: Model, options: RobustOptions, estimate: Density): Restriction | undefined {
  if (options.null !== undefined && options.restriction !== undefined)
    refuse("Give `null` or `restriction`, not both.");
  if (options.null === undefined && options.restriction === undefined) return undefined;
  const restriction =
    options.null === undefined
      ? readSurface(model, options, estimate)
      : fixing(model, readParameters(model, "null", options.null));
  if (restriction.count > 1 && (options.alternative ?? "two-sided") !== "two-sided") {
    refuse(`A one-sided test needs one restriction, but there are ${restriction.count}. Leave \`alternative\` out.`);
  }
  return restriction;
}

function readSurface(model: Model, { restriction, restrictionJacobian }: RobustOptions, at: Density): Restriction {
  if (typeof restriction !== "function") refuse("`restriction` must be a function of the list of parameters.");
  const g = (theta: readonly number[]): Float64Array => {
    const value = restriction(theta);
    return Float64Array.from(isList(value) ? value : [value]);
  };
  const size = model.axes.length;
  const values = g(toTheta(model, at.point));
  if (values.length === 0 || values.length > size || !values.every(Number.isFinite)) {
    refuse(`\`restriction\` must return from 1 to ${size} finite numbers, but it gave [${values.join(", ")}].`);
  }
  const numeric = surface(model, values.length, g);
  if (restrictionJacobian === undefined) return numeric;
  if (typeof restrictionJacobian !== "function") refuse("`restrictionJacobian` must be a function.");
  const exact = surface(model, values.length, g, (theta) => Float64Array.from([restrictionJacobian(theta)].flat(2)));
  const scales = at.scales();
  const [given, wanted] = [exact, numeric].map((one) => one.jacobian(at).map((x, k) => x * scales[k % size]));
  const rowLength = (k: number): number => Math.hypot(...wanted.subarray(k - (k % size), k - (k % size) + size));
  if (given.length !== wanted.length || !given.every((x, k) => Math.abs(x - wanted[k]) <= 1e-4 * rowLength(k))) {
    refuse(
      "`restrictionJacobian` is not the derivative of `restriction`. Give a row for each restriction with an entry for each parameter, or leave it out.",
    );
  }
  return exact;
}

/** The parameters of a density, with those that the null fixes exactly as they were given. */
export function reportedTheta(model: Model, { point }: Density, restriction?: Restriction): number[] {
  return toTheta(model, point).map((value, j) => restriction?.fixed?.get(j) ?? value);
}
