import { quote, sum } from "@x/core";
import { Field, type Size } from "./fields.js";
import {
  type AmountFamily,
  type AmountPosterior,
  FAMILIES,
  type HmmCounts,
  type HmmModel,
  type HmmModelFile,
  type HmmModelSource,
  type HmmPosterior,
  type WeatherState,
} from "./model.js";

const FORMAT = "xstat-hmm";
const VERSION = 1;
const SUM_TOLERANCE = 1e-6;
/** Far above any fit, and low enough that simulated amounts and their squares stay finite. */
const HUGE = 1e120;
const MOST_DAYS = 1e12;

const probability = (field: Field): number =>
  field.number("a probability, from 0 to 1", (p) => p >= 0 && p <= 1 + SUM_TOLERANCE);
const upTo = (field: Field, most: number): number =>
  field.number(`a number from 0 to ${most.toExponential()}`, (x) => x >= 0 && x <= most);
const within = (field: Field, most: number): number =>
  field.number(`a number of size at most ${most.toExponential()}`, (x) => Math.abs(x) <= most);

function checkTotal(field: Field, probabilities: readonly number[]): void {
  const total = sum(probabilities);
  // The slack keeps a total such as 0.999999 inside, whichever way it rounds.
  if (Math.abs(total - 1) <= SUM_TOLERANCE + 1e-15) return;
  field.refuse(`has probabilities that sum to ${Number(total.toPrecision(9))}. Make them sum to 1, within 1e-6.`);
}

function readDistribution(field: Field, size: Size): number[] {
  const probabilities = field.list(size).map(probability);
  checkTotal(field, probabilities);
  return probabilities;
}

function readState(field: Field, family: AmountFamily): WeatherState {
  const dryProbability = probability(field.get("dryProbability"));
  const components = field
    .get("components")
    .list()
    .map((component) => {
      const weight = probability(component.get("weight"));
      const shape =
        family === "gamma"
          ? component.get("shape").number("a number from 1e-6 to 1e6", (s) => s >= 1e-6 && s <= 1e6)
          : component.get("shape").number('1 in the family "exponential"', (s) => s === 1);
      const isUsable = (rate: number): boolean => (weight === 0 ? rate >= 0 : rate > shape / HUGE);
      return { weight, shape, rate: component.get("rate").number("a positive number", isUsable) };
    });
  checkTotal(field, [dryProbability, ...components.map(({ weight }) => weight)]);
  return { dryProbability, components };
}

function readDirichlet(field: Field, size: Size): number[] {
  const parameters = field.list(size).map((entry) => upTo(entry, MOST_DAYS));
  return parameters.some((value) => value > 1e-300) ? parameters : field.refuse("needs a positive entry.");
}

function readAmountPosterior(field: Field): AmountPosterior {
  return {
    priorShape: field.get("priorShape").number("a number above 1, up to 1e12", (g) => g > 1 && g <= MOST_DAYS),
    priorMean: field.get("priorMean").number("a positive number", (mean) => mean > 1e-300 && mean <= HUGE),
    count: upTo(field.get("count"), MOST_DAYS),
    sum: upTo(field.get("sum"), HUGE),
    sumLog: within(field.get("sumLog"), HUGE),
  };
}

/** An entry for each component of each state. */
function readAmounts<T>(field: Field, states: readonly WeatherState[], size: Size, read: (entry: Field) => T): T[][] {
  return field
    .list(size)
    .map((row, j) => row.list({ length: states[j].components.length, meaning: "one for each component" }).map(read));
}

function readShift(field: Field, states: readonly WeatherState[], size: Size): HmmCounts {
  const days = (row: Field): number[] => row.list(size).map((entry) => within(entry, MOST_DAYS));
  return {
    initial: days(field.get("initial")),
    transition: field.get("transition").list(size).map(days),
    dry: days(field.get("dry")),
    amounts: readAmounts(field.get("amounts"), states, size, (entry) => ({
      count: within(entry.get("count"), MOST_DAYS),
      sum: within(entry.get("sum"), HUGE),
      sumLog: within(entry.get("sumLog"), HUGE),
    })),
  };
}

function readPosterior(field: Field, states: readonly WeatherState[], size: Size): HmmPosterior {
  const rows = (name: string): Field[] => field.get(name).list(size);
  const meaning = "one for the dry day and one for each component";
  const shifts = field.get("shifts");
  return {
    initial: readDirichlet(field.get("initial"), size),
    transition: rows("transition").map((row) => readDirichlet(row, size)),
    weights: rows("weights").map((row, j) => readDirichlet(row, { length: states[j].components.length + 1, meaning })),
    amounts: readAmounts(field.get("amounts"), states, size, readAmountPosterior),
    ...(shifts.isGiven && { shifts: shifts.list().map((shift) => readShift(shift, states, size)) }),
  };
}

function readGroup(field: Field): string | null {
  const { value } = field;
  if (value === null || typeof value === "string") return value;
  return String(field.number("the station's name, or null for any station", () => true));
}

function readModel(field: Field): HmmModel {
  const named = field.get("family");
  const family = FAMILIES.find((name) => name === named.value) ?? named.expect('"exponential" or "gamma"');
  const states = field
    .get("states")
    .filledList()
    .map((state) => readState(state, family));
  const size = { length: states.length, meaning: "one for each state" };
  const posterior = field.get("posterior");
  return {
    group: readGroup(field.get("group")),
    months: field
      .get("months")
      .filledList()
      .map((month) => month.number("a month, from 1 to 12", (m) => Number.isInteger(m) && m >= 1 && m <= 12)),
    wetThreshold: upTo(field.get("wetThreshold"), HUGE),
    family,
    initial: readDistribution(field.get("initial"), size),
    transition: field
      .get("transition")
      .list(size)
      .map((row) => readDistribution(row, size)),
    states,
    ...(posterior.isGiven && { posterior: readPosterior(posterior, states, size) }),
  };
}

function readFile(file: Field): HmmModelFile {
  if (file.get("format").value !== FORMAT) file.get("format").expect(quote(FORMAT));
  const version = file.get("version");
  if (version.number(`the number ${VERSION}`, () => true) !== VERSION) {
    file.refuse(
      `is of version ${version.value}, but this release of xstat reads version ${VERSION}. Upgrade xstat, or fit the model again.`,
    );
  }
  const taken = new Set<string>();
  const models = file
    .get("models")
    .filledList()
    .map((entry) => {
      const model = readModel(entry);
      for (const month of model.months) {
        const key = JSON.stringify([model.group, month]);
        if (taken.has(key)) entry.get("months").refuse(`repeats month ${month}. A station's seasons must not overlap.`);
        taken.add(key);
      }
      return model;
    });
  return { format: FORMAT, version: VERSION, models };
}

/**
 * The content of a model file, to be stored with `JSON.stringify`: the models of a fit without its diagnostics. It
 * also validates what was read from a file, and names the field at fault. Unknown fields are left out.
 *
 * @example
 * const fit = fitHmm([0, 3, 0, 0, 8, 1, 0, 2, 5, 0], { states: 1, components: 1 });
 * const stored = JSON.stringify(toHmmModelFile(fit));
 * toHmmModelFile(JSON.parse(stored)).models[0].states[0].dryProbability; // => 0.5
 */
export function toHmmModelFile(source: HmmModelSource): HmmModelFile {
  const root = new Field(source);
  const has = (name: string): boolean => root.get(name).value !== undefined;
  if (has("format") || has("models") || !(has("groups") || has("states"))) return readFile(root);
  return readFile(new Field({ format: FORMAT, version: VERSION, models: root.get("groups").value ?? [source] }));
}
