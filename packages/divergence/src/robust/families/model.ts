import { checkChoice, isList, quote, type RandomStream } from "@x/core";
import { axisOf } from "./axis.js";
import { builtInFamilies, centreAndSpread, type RobustFamilyName } from "./built-in.js";
import { normalAt, normalDivergence, weibullAt } from "./closed-forms.js";
import { type Density, type Model, type Support, toPoint, toTheta } from "./density.js";
import { checkFamily, familyFault, type ParametricFamily } from "./family.js";
import { differenceScore, numericAt, probesOf } from "./numeric.js";
import { ruleOf, tableSampler } from "./rule.js";

/** The `family` option, checked. */
export interface ChosenFamily {
  readonly name: string;
  readonly builtIn?: RobustFamilyName;
  readonly family: ParametricFamily;
  readonly support: Support;
}

export function chooseFamily(given: RobustFamilyName | ParametricFamily = "normal"): ChosenFamily {
  const supportOf = ({ support, discrete = false }: ParametricFamily): Support => ({
    axis: axisOf(support ?? (discrete ? [0, Infinity] : undefined)),
    isDiscrete: discrete,
  });
  if (typeof given === "object" && given !== null) {
    return { name: String(given.name ?? "custom"), family: checkFamily(given), support: supportOf(given) };
  }
  const families = builtInFamilies();
  const name = checkChoice("family", given, Object.keys(families) as RobustFamilyName[]);
  return { name, builtIn: name, family: families[name], support: supportOf(families[name]) };
}

/** Values on the line of the support, less any on its ends. */
export function onLine({ axis, isDiscrete }: Support, values: readonly number[]): readonly number[] {
  return isDiscrete ? values : values.map(axis.toLine).filter(Number.isFinite);
}

/** The family made ready for data that lie like the sorted `outline`. */
export function buildModel({ builtIn, family, support }: ChosenFamily, outline: readonly number[]): Model {
  const line = onLine(support, outline);
  const [centre, spread] = line.length > 0 ? centreAndSpread(line) : [0, 1];
  // Shifting costs a copy of the data, and saves digits only where they lie far from 0.
  const origin = builtIn === "normal" && Math.abs(centre) > 30 * spread ? centre : 0;
  const axes = family.parameters.map((name) =>
    axisOf(family.bounds && Object.hasOwn(family.bounds, name) ? family.bounds[name] : undefined, origin),
  );
  const frame = { family, support, axes, origin };
  if (builtIn === "normal") return { ...frame, at: normalAt, divergence: normalDivergence };
  if (builtIn === "weibull") return { ...frame, at: weibullAt };
  const model: Model = { ...frame, at: (point) => numericAt(frame, point, centre, spread || 1) };
  if (!builtIn) checkAtStart(model, outline);
  return model;
}

/** The family's guesses from some sorted values, as points. Those out of bounds are left out. */
export function guessesOf(model: Model, sorted: readonly number[]): Float64Array[] {
  const guess = model.family.start(sorted);
  const guesses = (isList(guess) && isList(guess[0]) ? guess : [guess]) as readonly (readonly number[])[];
  if (!guesses.every((theta) => isList(theta) && theta.length === model.axes.length)) {
    throw familyFault(`start must return a list of ${model.axes.length}, with a number for each parameter.`);
  }
  return guesses.map((theta) => toPoint(model, theta)).filter((point) => point.every(Number.isFinite));
}

/** A missing constant or a wrong score would give wrong numbers in silence, so a user's family is tried once. */
function checkAtStart(model: Model, outline: readonly number[]): void {
  const [point] = guessesOf(model, outline);
  if (!point) throw familyFault("start gave no guess that is finite and within the bounds. Correct it.");
  const where = `at the start (${toTheta(model, point).join(", ")})`;
  const density = model.at(point);
  if (!density || !ruleOf(density, model.support, 0)) {
    throw familyFault(
      `the density does not come to a total of 1 ${where}. Give logDensity all its constants, and check support and discrete. It must be smooth away from its mode.`,
    );
  }
  const scales = density.scales();
  const [given, numeric] = [point.slice(), point.slice()];
  for (const x of model.family.score ? probesOf(model, density).slice(1) : []) {
    density.score(x, given);
    differenceScore(model, point, scales)(x, numeric);
    const wrong = given.findIndex((value, j) => !(Math.abs(value - numeric[j]) * scales[j] < 1e-4));
    if (wrong < 0) continue;
    const name = quote(model.family.parameters[wrong]);
    throw familyFault(`score is not the derivative of logDensity by ${name} ${where}. Correct it, or leave it out.`);
  }
}

/** Draws from one member of the family, in the data's own units. */
export function samplerOf(model: Model, density: Density): (random: RandomStream) => number {
  const { draw } = model.family;
  const theta = toTheta(model, density.point);
  const sampler = draw ? (random: RandomStream) => draw(random, theta) : tableSampler(density, model.support);
  if (sampler) return sampler;
  throw familyFault("the density could not be tabulated for `resamples`. Give the family a draw function.");
}
