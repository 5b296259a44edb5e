// A loglinear model of a printed table: section 2 of Rao and Scott (1987).
import { type Dataset, quote, setBits, toArray, type Warning, waldCoefficients } from "@x/core";
import { byCell, type LoglinearFit, type LoglinearModel, nestedDf } from "@x/tables";
import {
  cellsOf,
  chainWarnings,
  fitChain,
  joinVariables,
  NO_COEFFICIENTS,
  readModels,
  variablesOf,
} from "../loglinear/models.js";
import { discrepancies, sparseEffective } from "../rao-scott/statistics.js";
import { ClosedForms, type Decomposition, MOST_EXHAUSTIVE } from "./closed-form.js";
import { type Analysis, type Hypothesis, type MarginalEvidence, NO_MARGINS } from "./corrections.js";
import { marginLabel, type PublishedTable, readPublishedTable } from "./margins.js";
import type { PublishedOptions } from "./shapes.js";

/** Fits each model to the table, and finds what its margins tell of each test. */
export function analyseTable(data: Dataset, n: number, confidence: number, options: PublishedOptions): Analysis {
  const table = readPublishedTable(data, n, options);
  const { variables, proportions, structural, sums } = table;
  const counts = proportions.map((p) => n * p);
  const { models, warnings } = readModels({ variables, counts, structural }, options, joinVariables(variables, " + "));
  const fits = fitChain(models, counts);
  const [{ model, fitted, iterations }] = fits;
  const cellTrace = sums.get(2 ** variables.length - 1) ?? 0;
  const meanCellDesignEffect = cellTrace / (cellsOf(fitted).length - 1);

  const forms = new ClosedForms(
    variables.map(({ levels }) => levels.length),
    sums,
  );
  const hypothesis = (fit: LoglinearFit, larger?: LoglinearFit): Hypothesis => ({
    ...discrepancies(larger?.fitted ?? counts, fit.fitted, 1),
    df: larger ? nestedDf(fit, larger.model) : fit.df,
    // With structural zeros a decomposable model need not have its closed form.
    margins: structural.size > 0 ? NO_MARGINS : marginalEvidence(table, forms, fit.model, larger?.model),
  });
  const information = model.hasCoefficients ? model.information(fitted) : undefined;
  const variances = information?.variances().map((variance) => meanCellDesignEffect * variance) ?? [];
  const probabilities = fitted.map((count) => count / n);
  return {
    fields: {
      method: "Loglinear model for a published table",
      variables,
      meanCellDesignEffect,
      proportions: byCell(toArray(proportions), variables),
      probabilities: byCell(toArray(probabilities), variables),
      coefficients: information
        ? waldCoefficients(model.names, information.coefficients(fitted), variances, { confidence }).slice(1)
        : null,
      converged: fits.every(({ converged }) => converged),
      iterations,
      warnings: [
        ...table.warnings,
        ...warnings,
        ...chainWarnings(fits),
        ...sparseEffective(probabilities, n, meanCellDesignEffect),
        ...(information ? [] : [{ ...NO_COEFFICIENTS }]),
      ],
    },
    cellTrace,
    ofFit: hypothesis(fits[0]),
    models: fits.map((fit) => ({ label: fit.model.label, likelihoodRatio: fit.objective, df: fit.df })),
    nested: fits.slice(1).map((larger, i) => hypothesis(fits[i], larger)),
  };
}

/** A model between two hierarchical ones, each given by the variables of its terms. For most the two are the same. */
function bracket({ variables }: PublishedTable, model: LoglinearModel): { lower: number[]; upper: number[] } {
  const names = variables.map(({ name }) => name);
  const full = 2 ** names.length - 1;
  // A column of a matrix may depend on every variable.
  const setOf = (involved: string[]): number =>
    involved.reduce((set, name) => set | (names.includes(name) ? 1 << names.indexOf(name) : full), 0);
  const isPlain = (term: LoglinearModel["terms"][number]): boolean =>
    term.every(({ kind, name }) => kind === "column" && names.includes(name));
  const upper = model.terms.map((term) => setOf(variablesOf(term)));
  const lower = upper.filter((_, t) => isPlain(model.terms[t]));
  if (upper.length === lower.length) return { lower, upper };
  // Numeric terms can fill a whole interaction, as the scores of two variables of two levels do.
  const subsets = new Set([0]);
  for (const set of upper) for (let subset = set; subset > 0; subset = (subset - 1) & set) subsets.add(subset);
  const size = [...subsets].reduce(
    (total, set) => total + setBits(set).reduce((count, v) => count * (variables[v].levels.length - 1), 1),
    0,
  );
  return { lower: size === model.parameterCount ? upper : lower, upper };
}

/** τ(M₀↓) − τ(M₁↑), which is the sum of the design effects if the two are M₀ and M₁, and else a bound on it. */
function marginalEvidence(
  table: PublishedTable,
  forms: ClosedForms,
  smaller: LoglinearModel,
  larger?: LoglinearModel,
): MarginalEvidence {
  const { variables } = table;
  const formula = (form?: Decomposition): string | null =>
    form?.cliques
      .map((set) =>
        joinVariables(
          setBits(set).map((v) => variables[v]),
          "*",
        ),
      )
      .join(" + ") ?? null;
  const itself = (model: LoglinearModel): Decomposition | undefined => {
    const form = forms.exactly(bracket(table, model).lower);
    return form?.parameterCount === model.parameterCount ? form : undefined;
  };
  const below = forms.below(bracket(table, smaller).lower);
  const above = larger && forms.above(bracket(table, larger).upper);
  const trace = below && below.trace - (above?.trace ?? 0);
  const isDirect = below?.parameterCount === smaller.parameterCount && above?.parameterCount === larger?.parameterCount;

  const own = larger ? [itself(smaller), itself(larger)] : [itself(smaller)];
  const missing = own.every(Boolean) ? own.flatMap((form) => (form ? forms.missingMargins(form) : [])) : null;
  const warnings: Warning[] = [];
  const isNegative = missing?.length === 0 && !isDirect;
  if (isNegative || (trace !== undefined && trace <= 0)) {
    const tested = `${quote(smaller.label)}${larger ? ` against ${quote(larger.label)}` : ""}`;
    const message = `For ${tested} the margins give a correction that is not positive, so a bound is used. Rounded design effects, or a model that fits badly, can do that.`;
    warnings.push({ code: "undefined-result", message });
  }
  if (!isDirect && variables.length > MOST_EXHAUSTIVE) {
    const message = `With over ${MOST_EXHAUSTIVE} variables the closed-form model comes from a greedy search. Its bound holds, but a tighter one may exist.`;
    warnings.push({ code: "approximate", message });
  }
  return {
    closedFormModel: formula(below),
    closedFormAgainst: formula(above),
    missingMargins: missing && !isNegative ? [...new Set(missing)].map((set) => marginLabel(variables, set)) : null,
    trace,
    isDirect,
    warnings,
  };
}
