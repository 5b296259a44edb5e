import { checkNumber, checkNumbers, isList, quoteList, sum, type Warning, XstatError } from "@x/core";
import { scalesOf } from "../../kde/rules.js";
import type { MultinormalComponent, NormalComponent } from "../../mixture/components.js";
import { type LogDensityTable, tabulate, tabulatedStart } from "./custom.js";
import { flatStart, mixtureStart } from "./densities.js";
import { FAMILY_NAMES, type FamilyName, familyNamed, LOCATIONS, MOST_SHAPE, type StartFit } from "./families.js";
import { average, DF_RANGE, type Observations } from "./fitting.js";
import type { Start } from "./start.js";

export const START_NAMES = [...FAMILY_NAMES, "mixture", "uniform", "auto"] as const;

/** A family of starts. `uniform` gives the plain kernel estimate, and `auto` picks the family of lowest BIC. */
export type StartName = (typeof START_NAMES)[number];

/** The parameters of a start. Which ones it has depends on its family. */
export interface StartParameters {
  /** Normal. For several columns the mean is a list, and `covariance` takes the place of `sd`. */
  readonly mean?: number | readonly number[];
  readonly sd?: number;
  readonly covariance?: readonly (readonly number[])[];
  /** Lognormal. */
  readonly meanLog?: number;
  readonly sdLog?: number;
  /** Gamma has `shape` and `rate`, exponential `rate`, and Weibull `shape` and `scale`. */
  readonly shape?: number;
  readonly rate?: number;
  /** Beta. */
  readonly shape1?: number;
  readonly shape2?: number;
  /** Logistic, Laplace and Gumbel; Student also has `df`. */
  readonly location?: number;
  readonly scale?: number;
  readonly df?: number;
  readonly components?: readonly (NormalComponent | MultinormalComponent)[];
}

/** The start that was used. Its family is `custom` where it was given as a function. */
export interface FittedStart extends StartParameters {
  readonly family: Exclude<StartName, "auto"> | "custom";
}

/** One family that `auto` fitted by maximum likelihood. */
export interface StartCandidate {
  readonly family: FittedStart["family"];
  readonly parameterCount: number;
  readonly logLikelihood: number;
  readonly bic: number;
}

interface StartRequest {
  readonly name: StartName | ((x: number) => number);
  readonly fit: StartFit;
  readonly given?: StartParameters | ArrayLike<number>;
  /** The normal mixture of this sample, which the `mixture` bandwidth shares. */
  mixture(): readonly NormalComponent[];
  /** A mixture of that size for another sample. */
  mixtureLike(sample: Observations): readonly NormalComponent[];
}

export interface ChosenStart {
  readonly start: Start;
  readonly description: FittedStart;
  readonly table?: LogDensityTable;
  /** The start for another sample, if it is fitted at all. It throws where the fit does not exist. */
  refit?(sample: Observations): Start;
  /** Whether the fit is a function of a few means, so that cross-validation repeats it. */
  readonly hasSufficientStatistics?: boolean;
  readonly candidates?: readonly StartCandidate[];
  readonly warnings?: readonly Warning[];
}

export function chooseStart(sample: Observations, request: StartRequest): ChosenStart {
  const { name, fit, given } = request;
  if (typeof name === "function") {
    const { middle, robust } = scalesOf(sample);
    const table = tabulate(name, middle, robust || Math.abs(middle) || 1);
    const start = tabulatedStart(table);
    const holds = (x: number): boolean => x > start.support[0] && x < start.support[1];
    requireDomain(sample, "custom", { holds, words: "where its log density is finite" });
    return { start, description: { family: "custom" }, table };
  }
  if (name === "uniform") return { start: flatStart(), description: { family: name } };
  if (name === "auto") return chooseByBic(sample, request);
  if (name === "mixture") {
    const components = given
      ? checkComponents((given as StartParameters).components, "startParameters")
      : request.mixture();
    const refit = (other: Observations): Start => mixtureStart(request.mixtureLike(other));
    return {
      start: mixtureStart(components),
      description: { family: name, components },
      refit: given ? undefined : refit,
    };
  }
  const family = familyNamed(name);
  if (family.domain) requireDomain(sample, name, family.domain);
  const values = given ? checkParameters(name, given) : fitFamily(name, fit, sample);
  const description: FittedStart = {
    family: name,
    ...Object.fromEntries(family.parameters.map((key, k) => [key, values[k]])),
  };
  const isAtLimit = !given && DF_RANGE.some((limit) => Math.abs((description.df ?? 0) / limit - 1) < 1e-4);
  const message = `The Student start's degrees of freedom ended on their limit of ${Math.round(description.df ?? 0)}.`;
  return {
    start: family.start(values),
    description,
    refit: given ? undefined : (other) => family.start(fitFamily(name, fit, other)),
    hasSufficientStatistics: fit === "moments" || (fit === "likelihood" && family.isExponential),
    warnings: isAtLimit ? [{ code: "boundary", message }] : [],
  };
}

function requireDomain(sample: Observations, name: string, domain: { holds(x: number): boolean; words: string }): void {
  const index = sample.columns[0].findIndex((x) => !domain.holds(x));
  if (index < 0) return;
  const reason = `the ${name} start needs values that are ${domain.words}, but this is ${sample.columns[0][index]}. Correct it, or choose another \`start\`.`;
  throw new XstatError("invalid-data", reason, { row: sample.rowOf(index), column: sample.names?.[0] });
}

function fitFamily(name: FamilyName, fit: StartFit, sample: Observations): readonly number[] {
  const { parameters, fits } = familyNamed(name);
  const values = fits[fit](sample);
  const isUsable = (key: string, k: number): boolean =>
    Number.isFinite(values[k]) && (LOCATIONS.includes(key) || values[k] > 0);
  const isTooNarrow = parameters.some((key, k) => key.startsWith("shape") && values[k] > MOST_SHAPE);
  if (parameters.every(isUsable) && !isTooNarrow) return values;
  const cause = isTooNarrow ? "they vary too little for their size" : "too many of them are tied";
  const reason = `The ${name} start has no ${fit} fit to these values: ${cause}. Choose another \`start\` or \`startFit\`.`;
  throw new XstatError("degenerate-data", reason);
}

function checkParameters(name: FamilyName, given: StartParameters | ArrayLike<number>): number[] {
  const { parameters } = familyNamed(name);
  const isPositional = isList(given) || typeof given === "number";
  const values = isPositional
    ? checkNumbers("startParameters", given)
    : parameters.map((key) => (given as Record<string, unknown>)[key]);
  const extra = isPositional ? [] : Object.keys(given).filter((key) => key !== "family" && !parameters.includes(key));
  if (values.length !== parameters.length || values.includes(undefined) || extra.length > 0) {
    throw new XstatError(
      "invalid-option",
      `For the ${name} start, \`startParameters\` must give ${quoteList(parameters)}, and no more.`,
    );
  }
  return parameters.map((key, k) => {
    const value = checkNumber("startParameters", values[k]);
    if (key.startsWith("shape")) checkNumber("startParameters", value, { atMost: MOST_SHAPE });
    if (value > 0 || LOCATIONS.includes(key)) return value;
    throw new XstatError("invalid-option", `In \`startParameters\`, ${key} must be positive, but it is ${value}.`);
  });
}

/** Checks the components of a normal mixture on a line, and scales their weights to sum to 1 exactly. */
function checkComponents(given: unknown, option: string): NormalComponent[] {
  const parts: Partial<NormalComponent>[] = Array.isArray(given) ? given : [];
  const isValid = (part: Partial<NormalComponent>): part is NormalComponent =>
    [part?.weight, part?.mean, part?.sd].every(Number.isFinite) && Number(part.weight) > 0 && Number(part.sd) > 0;
  const total = sum(parts.map((part) => part?.weight ?? 0));
  if (parts.every(isValid) && Math.abs(total - 1) <= 1e-6)
    return parts.map(({ weight, mean, sd }) => ({ weight: weight / total, mean, sd }));
  const reason = `\`${option}\` must list components, each with a weight, a mean and an sd. Weights and sds must be positive, and the weights must sum to 1.`;
  throw new XstatError("invalid-option", reason);
}

/** The answer, or `undefined` where the data do not allow it. */
export function ifPossible<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof XstatError && (error.code === "degenerate-data" || error.code === "invalid-data"))
      return undefined;
    throw error;
  }
}

function chooseByBic(sample: Observations, request: StartRequest): ChosenStart {
  const n = sample.effectiveN;
  const names = [...FAMILY_NAMES, ...(request.fit === "likelihood" ? (["mixture"] as const) : [])];
  const candidates = names
    .flatMap((family) => {
      const chosen = ifPossible(() => chooseStart(sample, { ...request, name: family, fit: "likelihood" }));
      if (!chosen) return [];
      const parameterCount =
        family === "mixture" ? 3 * request.mixture().length - 1 : familyNamed(family).parameters.length;
      const logLikelihood = n * average(sample, chosen.start.logPdf);
      return Number.isFinite(logLikelihood)
        ? { family, parameterCount, logLikelihood, bic: parameterCount * Math.log(n) - 2 * logLikelihood }
        : [];
    })
    .sort((a, b) => a.bic - b.bic);
  return { ...chooseStart(sample, { ...request, name: candidates[0].family }), candidates };
}
