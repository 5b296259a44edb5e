import {
  checkNumber,
  logPoissonProbability,
  quote,
  requireLevelOrder,
  sum,
  type TableData,
  type Warning,
  type WorkOptions,
} from "@x/core";
import type { Contrasts } from "../fitter/coding.js";
import { powerDiscrepancy, totalDiscrepancy } from "../fitter/discrepancy.js";
import { type LoglinearEstimator, type LoglinearFit, LoglinearModel } from "../fitter/model.js";
import { type ModelSpecification, readSpecification } from "../fitter/specification.js";
import { parseFormula } from "../formula/parse.js";
import { formulaColumns, formulaName } from "../formula/terms.js";
import { levelScores, type Scores } from "../table/scores.js";
import { type LoglinearInput, type LoglinearInputOptions, readInput } from "./input.js";

/** The options that name models and say how they are fitted. */
export interface AnalysisOptions extends LoglinearInputOptions, WorkOptions {
  /** A formula such as `"a*b + c"`, or a matrix with a row for each cell. The default is mutual independence. */
  readonly model?: ModelSpecification;
  /** One or more models to test it within, each larger than the last. */
  readonly against?: ModelSpecification | readonly ModelSpecification[];
  /** The values of `score(a)`. By default the levels' values if all are numbers, else 1, 2, …. */
  readonly scores?: Scores;
  /** Effects against the first level (the default), or effects that add to zero. */
  readonly contrasts?: Contrasts;
  /** The Cressie–Read index of the estimator. The default, 0, is maximum likelihood. */
  readonly estimatorLambda?: number;
  /** The weight of an empty cell in the estimator and in `powerDivergence`. By default it is 1/(index + 1). */
  readonly penalty?: number;
  readonly seed?: number;
}

/** One table with the models that the user named, and the means to fit those and others. */
export class Analysis {
  readonly input: LoglinearInput;
  readonly total: number;
  /** Of the variables that the named models score. */
  readonly scores: Record<string, number[]>;
  /** `model`, then each `against`. */
  readonly models: LoglinearModel[];
  /** Without a scheduler, so that a replicate may use it. */
  readonly estimator: LoglinearEstimator & { readonly estimatorLambda: number };
  private readonly covariates: Record<string, ArrayLike<number>>;
  private saturatedLikelihood?: number;

  constructor(
    data: TableData,
    private readonly options: AnalysisOptions,
  ) {
    const { penalty, seed } = options;
    if (penalty !== undefined) checkNumber("penalty", penalty, { above: 0 });
    this.estimator = { estimatorLambda: checkNumber("estimatorLambda", options.estimatorLambda ?? 0), penalty, seed };
    const against = listOf(options.against);
    const formulas = [options.model ?? "1", ...against].flatMap((model, i) =>
      typeof model === "string" ? [parseFormula(model, { option: i > 0 ? "against" : "model", dot: [] })] : [],
    );
    this.input = readInput(data, options, formulaColumns(formulas));
    const { table, counts, covariates } = this.input;
    this.total = sum(counts);
    const parts = formulas.flatMap(({ terms }) => terms.flat());
    const scored = table.variables.filter(({ name }) => parts.some((p) => p.kind === "score" && p.name === name));
    for (const variable of scored) requireLevelOrder(variable, data, options);
    const scores = levelScores(table.variables, counts, options.scores);
    this.scores = Object.fromEntries(scored.map(({ name }) => [name, scores[name]]));
    const model = options.model ?? table.variables.map(({ name }) => formulaName(name)).join(" + ");
    // The columns of a matrix become covariates, so that term tests can name them in formulas.
    const { covariates: columns } = readSpecification(model, table.variables, covariates, "model");
    this.covariates = { ...covariates, ...Object.fromEntries(columns) };
    this.models = [this.model(model), ...against.map((larger) => this.model(larger, "against"))];
  }

  model(specification: ModelSpecification, option: string = "model"): LoglinearModel {
    const { scores, covariates, input, options } = this;
    const settings = { scores, covariates, exposure: input.exposure, contrasts: options.contrasts, option };
    return new LoglinearModel(input.table.variables, specification, settings);
  }

  fit(model: LoglinearModel, start?: LoglinearFit): LoglinearFit {
    const { scheduler, onProgress } = this.options;
    return model.fit(this.input.counts, { ...this.estimator, scheduler, onProgress, start: start?.fitted });
  }

  /** Fits nested models in turn, each also from the fit before it. */
  fitChain(models: readonly LoglinearModel[]): LoglinearFit[] {
    const fits: LoglinearFit[] = [];
    for (const model of models) fits.push(this.fit(model, fits.at(-1)));
    return fits;
  }

  /** The Poisson log likelihood of a fit, with the criteria that follow from it. */
  likelihood({ fitted, objective, model }: LoglinearFit): Record<"logLikelihood" | "aic" | "bic", number> {
    const { counts } = this.input;
    const { estimatorLambda, penalty = 1 } = this.estimator;
    this.saturatedLikelihood ??= saturatedLikelihood(counts);
    const deviance =
      estimatorLambda === 0 && penalty === 1 ? objective : totalDiscrepancy(powerDiscrepancy(0), counts, fitted);
    const logLikelihood = this.saturatedLikelihood - deviance / 2;
    const charged = (price: number): number => price * model.parameterCount - 2 * logLikelihood;
    return { logLikelihood, aic: charged(2), bic: charged(Math.log(this.total)) };
  }
}

/**
 * The doubts about a fit other than the one that is reported, with its model named.
 *
 * @example
 * const fit = new LoglinearModel([{ name: "a", levels: ["x", "y"] }], "a").fit(Float64Array.of(3, 0));
 * warningsOfModel(fit); // => []
 */
export function warningsOfModel({ warnings, model }: LoglinearFit, withBoundary: boolean = false): Warning[] {
  return warnings
    .filter(({ code }) => withBoundary || code !== "boundary")
    .map(({ code, message }) => ({ code, message: `Model ${quote(model.label)}: ${message}` }));
}

/** Most cells of a large table hold one of a few small counts, so those are tallied first. */
function saturatedLikelihood(counts: Float64Array): number {
  const tallies = new Float64Array(Math.min(counts.length, 4096));
  const terms: number[] = [];
  for (let i = 0; i < counts.length; i++) {
    const count = counts[i];
    if (count < tallies.length && count === (count | 0)) tallies[count | 0]++;
    else if (count > 0) terms.push(logPoissonProbability(count, count));
  }
  return sum(terms) + sum(tallies.map((cells, count) => cells && cells * logPoissonProbability(count, count)));
}

function listOf(against: AnalysisOptions["against"]): readonly ModelSpecification[] {
  if (against === undefined) return [];
  const isList = Array.isArray(against) && typeof against[0]?.[0] !== "number";
  return isList ? against : [against as ModelSpecification];
}
