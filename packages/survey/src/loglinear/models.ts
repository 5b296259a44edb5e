// The loglinear models that a user names, for all three methods that fit them to a survey's table.
import { quote, quoteList, subMatrix, type Variable, type Warning } from "@x/core";
import {
  type Contrasts,
  checkNested,
  formulaName,
  type LoglinearEstimator,
  type LoglinearFit,
  LoglinearModel,
  levelScores,
  type ModelSpecification,
  type Scores,
  type Term,
  warningsOfModel,
} from "@x/tables";

/** The options that name loglinear models. */
export interface LoglinearModelsOptions {
  /** A formula such as `"a*b + c"`, or a matrix with a row for each cell. */
  readonly model?: ModelSpecification;
  /** One or more models to test it within, each larger than the last. */
  readonly against?: ModelSpecification | readonly ModelSpecification[];
  /** The values of `score(a)`. By default the levels' values if all are numbers, else 1, 2, …. */
  readonly scores?: Scores;
  /** Effects against the first level (the default), or effects that add to zero. */
  readonly contrasts?: Contrasts;
}

export const MODEL_OPTIONS = ["model", "against", "scores", "contrasts"] as const;

export const NO_COEFFICIENTS: Warning = {
  code: "too-large",
  message: "The model has over 5,000 parameters, so the coefficients are left out.",
};

/** The table to which models are fitted. */
interface ModelledTable {
  readonly variables: readonly Variable[];
  readonly counts: Float64Array;
  /** The cells that cannot occur. */
  readonly structural?: ReadonlySet<number>;
  /** Refuses a scored variable whose levels are in no known order. */
  readonly requireOrder?: (variable: Variable) => void;
}

/** The variables that a term involves. */
export function variablesOf(term: Term): string[] {
  return term.flatMap((part) => (part.kind === "same" ? [part.name, part.other] : [part.name]));
}

/** The formula of some variables: joined by "+" it is independence, and by "*" the saturated model. */
export function joinVariables(variables: readonly Variable[], operator: " + " | "*"): string {
  return variables.map(({ name }) => formulaName(name)).join(operator);
}

/** `model` and then each `against`, checked to be nested. `fallback` is the default model. */
export function readModels(
  { variables, counts, structural, requireOrder }: ModelledTable,
  options: LoglinearModelsOptions,
  fallback: string,
): { models: LoglinearModel[]; warnings: Warning[] } {
  const { model = fallback, against = [], contrasts } = options;
  // A matrix is a list too, but of rows of numbers.
  const larger = Array.isArray(against) && typeof against[0]?.[0] !== "number" ? against : [against];
  const scores = levelScores(variables, counts, options.scores);
  const exposure = structural?.size ? counts.map((_, cell) => Number(!structural.has(cell))) : undefined;
  const models = [model, ...larger].map(
    (each, i) =>
      new LoglinearModel(variables, each, { scores, contrasts, exposure, option: i > 0 ? "against" : "model" }),
  );
  const parts = models.flatMap(({ terms }) => terms.flat());
  const isScored = (name: string): boolean => parts.some((part) => part.kind === "score" && part.name === name);
  for (const variable of variables) if (isScored(variable.name)) requireOrder?.(variable);
  checkNested(models);

  const warnings = [...models[0].warnings];
  const named = new Set(models[0].terms.flatMap(variablesOf));
  const unused = typeof model === "string" ? variables.map(({ name }) => name).filter((name) => !named.has(name)) : [];
  if (unused.length > 0) {
    const message = `The model leaves out ${quoteList(unused)}, and so takes all levels to be equally likely. Add the main effect to \`model\`, or shorten \`vars\`.`;
    warnings.push({ code: "unused-variable", message });
  }
  for (const name of Object.keys(options.scores ?? {}).filter((each) => !isScored(each))) {
    warnings.push({
      code: "unused-scores",
      message: `No model has score() of ${quote(name)}, so its \`scores\` are not used.`,
    });
  }
  return { models, warnings };
}

/** Fits nested models in turn, each also from the fit before it. */
export function fitChain(
  models: readonly LoglinearModel[],
  counts: Float64Array,
  estimator: LoglinearEstimator = {},
): LoglinearFit[] {
  const fits: LoglinearFit[] = [];
  for (const model of models) fits.push(model.fit(counts, { ...estimator, start: fits.at(-1)?.fitted }));
  return fits;
}

/** The doubts about a chain of fits. */
export function chainWarnings([first, ...others]: readonly LoglinearFit[]): Warning[] {
  return [...first.warnings, ...others.flatMap((fit) => warningsOfModel(fit))];
}

/** Independent columns that span a model, on the cells where `support` is positive. */
export function columnsOn(model: LoglinearModel, support: Float64Array): Float64Array[] {
  const cells = cellsOf(support);
  return model.basis(support).map((column) => subMatrix(column, support.length, null, cells));
}

/** The positions of the positive values. */
export function cellsOf(support: Float64Array): Int32Array {
  return Int32Array.from(support.keys()).filter((cell) => support[cell] > 0);
}
