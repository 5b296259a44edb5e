import {
  cellLabel,
  checkChoice,
  checkNumber,
  notConverged,
  quote,
  RandomStream,
  sum,
  toAmounts,
  type Variable,
  type Warning,
  type WorkOptions,
  XstatError,
} from "@x/core";
import { type Term, termKey } from "../formula/terms.js";
import { defaultScores } from "../table/scores.js";
import { countPositive, positiveCells } from "./axes.js";
import { Coding, type Contrasts } from "./coding.js";
import { type Discrepancy, powerDiscrepancy, totalDiscrepancy } from "./discrepancy.js";
import { facialSet } from "./facial-set.js";
import { hierarchyOf } from "./hierarchy.js";
import { Information, type LoglinearInformation } from "./information.js";
import { maximiseLikelihood, type Solution } from "./likelihood.js";
import { minimiseDivergence } from "./minimum-divergence.js";
import { type ModelSpecification, readSpecification } from "./specification.js";
import { MOST_PARAMETERS, ModelStructure } from "./structure.js";

/** The options of a `LoglinearModel`. Arrays run over the cells, with the last variable fastest. */
export interface LoglinearModelOptions {
  /** By variable, as `levelScores` gives them. By default the levels' values if all are numbers, else 1, 2, …. */
  readonly scores?: Readonly<Record<string, readonly number[]>>;
  /** How the coefficients of factors are coded. The default is `"reference"`. */
  readonly contrasts?: Contrasts;
  /** Multiplies the fit. A cell of exposure 0 is a structural zero. */
  readonly exposure?: Float64Array;
  /** Further numeric parts that the formula may name. */
  readonly covariates?: Readonly<Record<string, ArrayLike<number>>>;
  /** The option that holds the model, for messages. The default is `"model"`. */
  readonly option?: string;
}

/** How a `LoglinearModel` is fitted. */
export interface LoglinearEstimator extends WorkOptions {
  /** The Cressie–Read index of the divergence that is minimised. The default, 0, is maximum likelihood. */
  readonly estimatorLambda?: number;
  /** The weight of an empty cell, in place of 1/(index + 1). */
  readonly penalty?: number;
  /** Any other convex divergence, in place of the two above. */
  readonly discrepancy?: Discrepancy;
  /** The fitted values of a neighbouring model, as a further place to start from. */
  readonly start?: Float64Array;
  /** Seeds the random starts of a negative index. */
  readonly seed?: number;
}

/** A loglinear model fitted on its facial set: the cells where `fitted` is positive. */
export interface LoglinearFit extends Solution {
  readonly model: LoglinearModel;
  /** 1 in the facial set, else 0. */
  readonly support: Float64Array;
  /** The model's rank on the facial set, and the size of the set less that rank. */
  readonly rank: number;
  readonly df: number;
  /** The minimised divergence, on the scale of G². */
  readonly objective: number;
  /** Of `boundary`, `not-converged`, `local-minima` and `approximate`. */
  readonly warnings: readonly Warning[];
}

const MOST_VARIABLES = 30;
/** Past this, powers of the ratios of counts to their fits can overflow. */
const MOST_INDEX = 10;

/**
 * A loglinear model of a table of a given shape, ready to be fitted to any counts, whole or not. It is the engine of
 * `fitLoglinear`, for those who build other methods on it. A term brings all its sub-terms.
 *
 * @example
 * const variables = ["a", "b"].map((name) => ({ name, levels: ["1", "2"] }));
 * new LoglinearModel(variables, "a + b").fit(Float64Array.of(3, 1, 1, 3)).fitted; // => [2, 2, 2, 2]
 */
export class LoglinearModel {
  /** The formula as it was given. */
  readonly label: string;
  /** With their sub-terms, in the order of their coefficients. The first, which has no parts, is the intercept. */
  readonly terms: readonly Term[];
  /** The rank on the cells that are not structural zeros. */
  readonly parameterCount: number;
  /** Whether the model is small enough for `names`, `information` and `basis`: up to 5,000 parameters. */
  readonly hasCoefficients: boolean;
  private readonly structure: ModelStructure;
  private readonly coding: () => Coding;

  constructor(variables: readonly Variable[], model: ModelSpecification, options: LoglinearModelOptions = {}) {
    const { scores = {}, exposure, option = "model" } = options;
    const contrasts = checkChoice("contrasts", options.contrasts ?? "reference", ["reference", "sum"]);
    if (variables.length > MOST_VARIABLES) {
      const reason = `The table has ${variables.length} variables, and the limit is ${MOST_VARIABLES}. Name fewer in \`vars\`.`;
      throw new XstatError("too-large", reason);
    }
    const { formula, label, covariates } = readSpecification(model, variables, options.covariates ?? {}, option);
    const terms = hierarchyOf(formula, variables, [...covariates.keys()], option);
    const scoresOf = ({ name, levels }: Variable): readonly number[] =>
      Object.hasOwn(scores, name) ? scores[name] : defaultScores(levels);
    const structure = new ModelStructure(variables, terms, { scores: scoresOf, covariates }, exposure);
    let coding: Coding | undefined;
    this.coding = () => {
      const [columns, { parts, complete }] = [structure.requireColumns("coefficients"), structure];
      coding ??= new Coding({
        variables,
        terms,
        columns,
        parts,
        contrasts,
        complete,
        sparesColumns: typeof model !== "string",
      });
      return coding;
    };
    this.structure = structure;
    this.label = label;
    this.terms = terms.map(({ parts }) => parts);
    this.parameterCount = structure.parameterCount;
    this.hasCoefficients = structure.width <= MOST_PARAMETERS;
  }

  /** The coefficients' names. A column that earlier ones span on the complete table has none. */
  get names(): readonly string[] {
    return this.coding().names;
  }

  /** The `aliased` warning, if a numeric term adds nothing to the terms before it. */
  get warnings(): Warning[] {
    const idle = this.structure.complete ? this.coding().idleTerms : [];
    const message = `These terms add nothing to the others, and have no coefficient: ${idle.map(quote).join(", ")}.`;
    return idle.length > 0 ? [{ code: "aliased", message }] : [];
  }

  /** The fit that minimises the divergence, with its total held at that of the counts. */
  fit(counts: Float64Array, estimator: LoglinearEstimator = {}): LoglinearFit {
    const { structure } = this;
    const lambda = checkNumber("estimatorLambda", estimator.estimatorLambda ?? 0, {
      atLeast: -MOST_INDEX,
      atMost: MOST_INDEX,
    });
    const penalty =
      estimator.penalty === undefined
        ? undefined
        : checkNumber("penalty", estimator.penalty, { above: 0, atMost: 1e6 });
    this.checkCounts(counts);
    const face = facialSet(structure, counts);
    const size = countPositive(face.cells);
    const hasEmpty = countPositive(counts) < size;
    if (lambda <= -1 && hasEmpty && penalty === undefined && !estimator.discrepancy) {
      const reason =
        "An `estimatorLambda` of -1 or less is undefined when a cell is empty. Give a `penalty`, such as 0.5, or raise the index.";
      throw new XstatError("invalid-option", reason);
    }
    const discrepancy = estimator.discrepancy ?? powerDiscrepancy(lambda, penalty);
    const isLikelihood = !estimator.discrepancy && lambda === 0 && (!hasEmpty || (penalty ?? 1) === 1);
    const df = size - face.rank;
    const columns = isLikelihood || df === 0 ? undefined : structure.requireColumns("`estimatorLambda` and `penalty`");
    const likeliest =
      df === 0 && !hasEmpty
        ? { fitted: counts.slice(), converged: true, iterations: 0 }
        : maximiseLikelihood(structure, counts, face, columns ? undefined : estimator.start);
    const solution = columns
      ? minimiseDivergence(
          {
            columns,
            aliased: face.aliased ?? structure.spanOn(face.cells)?.aliased ?? new Uint8Array(columns.count),
            counts,
            discrepancy,
            restarts: lambda < 0 || estimator.discrepancy !== undefined,
          },
          likeliest.fitted,
          estimator.start,
          estimator,
        )
      : { ...likeliest, objective: totalDiscrepancy(discrepancy, counts, likeliest.fitted), warnings: [] };
    const warnings = [...this.faceWarnings(size, df), ...solution.warnings, ...notConverged(solution)];
    return { ...solution, model: this, support: face.cells, rank: face.rank, df, warnings };
  }

  /** The rank of the model matrix on the cells where `support` is positive. */
  rankOn(support: ArrayLike<number>): number {
    return this.structure.rankOn(positiveCells(support)).rank;
  }

  /** Whether the columns of another model of the same table lie in the span of these, structural zeros apart. */
  contains(other: LoglinearModel): boolean {
    const { structure } = this;
    const own = new Set(this.terms.map(termKey));
    const names = structure.variables.map(({ name }) => name);
    const isHeld = (term: Term): boolean => {
      const involved = new Set(term.flatMap((part) => (part.kind === "same" ? [part.name, part.other] : [part.name])));
      const factors = [...involved].map((name) => ({ kind: "column" as const, name }));
      return factors.every(({ name }) => names.includes(name)) && own.has(termKey(factors));
    };
    if (structure.isSaturated || other.terms.every(isHeld)) return true;
    const theirs = other.structure.columns;
    if (!theirs || !this.hasCoefficients) return false;
    // A random member of a space lies in another only if the whole space does.
    const random = new RandomStream();
    const member = theirs.times(Float64Array.from({ length: theirs.count }, () => random.normal()));
    const projection = this.information(structure.open).project(member);
    return member.every((value, i) => !structure.open[i] || Math.abs(value - projection[i]) < 1e-6);
  }

  /** Independent, well-scaled columns that span the model where `support` is positive, and are 0 elsewhere. */
  basis(support: ArrayLike<number>): Float64Array[] {
    const columns = this.structure.requireColumns("a model matrix");
    const cells = positiveCells(support);
    const aliased = this.structure.spanOn(cells)?.aliased;
    const kept = Array.from({ length: columns.count }, (_, j) => j).filter((j) => !aliased?.[j]);
    const unit = (j: number): Float64Array => new Float64Array(columns.count).fill(1, j, j + 1);
    return kept.map((j) => columns.times(unit(j)).map((value, i) => (cells[i] ? value : 0)));
  }

  /** X′ diag(weights) X. With the fitted values as weights, it gives the Poisson covariance and leverages. */
  information(weights: Float64Array): LoglinearInformation {
    return new Information(this.structure, this.structure.requireColumns("standard errors"), this.coding, weights);
  }

  /** The leverages at a fit, where the model has them in closed form; else `null`. */
  closedFormLeverages({ fitted, support, df }: LoglinearFit): Float64Array | null {
    const { isChordal, exposure, margins } = this.structure;
    if (df === 0) return support;
    return isChordal && !exposure ? margins.leverages(fitted) : null;
  }

  private checkCounts(counts: Float64Array): void {
    const { open, variables } = this.structure;
    if (counts.length !== open.length) {
      throw new XstatError(
        "invalid-data",
        `There are ${counts.length} counts for ${open.length} cells. Give one a cell.`,
      );
    }
    const total = sum(toAmounts(counts, "count"));
    if (total === 0)
      throw new XstatError("degenerate-data", "The counts total 0, so there is nothing to fit. Check the data.");
    if (!(total < 1e150)) throw new XstatError("too-large", "The counts total over 1e150. Check that they are counts.");
    for (let cell = 0; cell < counts.length; cell++) {
      if (open[cell] || counts[cell] === 0) continue;
      const reason = `The cell ${quote(cellLabel(variables, cell))} has a positive count but no exposure. Give it a positive \`exposure\`, or correct the count.`;
      throw new XstatError("invalid-data", reason);
    }
  }

  private faceWarnings(size: number, df: number): Warning[] {
    const { openCount, shape, isChordal, isSaturated } = this.structure;
    const warnings: Warning[] = [];
    if (size < openCount) {
      const lost = openCount - size;
      const message = `The estimate lies on the boundary: ${lost} empty ${lost === 1 ? "cell is" : "cells are"} fitted as exactly 0. The fit has ${df} df on the other cells, where the usual count gives ${openCount - this.parameterCount}, and coefficients that depend on those cells have no estimate.`;
      warnings.push({ code: "boundary", message });
    }
    if (size < shape.cellCount && !this.hasCoefficients && !isChordal && !isSaturated) {
      const message = `With over ${MOST_PARAMETERS} parameters, the df are counted from the margins that are not empty, and may be slightly off.`;
      warnings.push({ code: "approximate", message });
    }
    return warnings;
  }
}
