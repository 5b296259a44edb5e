import { toArray, type Variable, waldCoefficients } from "@x/core";
import { type ByCell, byCell, type Contrasts, type LoglinearFit } from "@x/tables";
import { Intervals } from "../estimate/intervals.js";
import type { Moments } from "./estimators.js";
import { saturatedEffects } from "./saturated.js";
import type { ClusteredResult } from "./shapes.js";

type Estimates = Pick<
  ClusteredResult,
  "observed" | "fitted" | "probabilities" | "standardErrors" | "lower" | "upper" | "residuals" | "coefficients"
>;

/**
 * The multinomial errors and residuals, corrected by the design effect d. With h a cell's leverage, the variance of its
 * fitted probability is d p (h − p)/n, so the cells need no matrix of their own.
 */
export function describeFit(
  variables: readonly Variable[],
  { totals, sizes: { n } }: Moments,
  fit: LoglinearFit,
  designEffect: number,
  { confidence, contrasts }: { readonly confidence: number; readonly contrasts?: Contrasts },
): Estimates {
  const { model, fitted } = fit;
  const closed = saturatedEffects(variables, fit, contrasts);
  const information = model.hasCoefficients && !closed ? model.information(fitted) : undefined;
  const leverages = model.closedFormLeverages(fit) ?? (information ?? model.information(fitted)).leverages();
  const p = fitted.map((count) => count / n);
  const errors = p.map((share, j) =>
    leverages[j] > share * (1 + 1e-12) ? Math.sqrt((designEffect * share * (leverages[j] - share)) / n) : 0,
  );
  const intervals = new Intervals(confidence);
  const limits = Array.from(p, (estimate, j) =>
    estimate > 0 ? intervals.proportion({ estimate, standardError: errors[j], n, df: Infinity }, "logit") : undefined,
  );
  const onCells = (of: (cell: number) => number | null | undefined): ByCell<number | null> =>
    byCell(
      Array.from(p, (share, j) => (share > 0 ? (of(j) ?? null) : null)),
      variables,
    );
  const pearson = (j: number): number => (totals[j] - fitted[j]) / Math.sqrt(designEffect * fitted[j]);
  const effects =
    closed ??
    (information && {
      names: model.names.slice(1),
      estimates: toArray(information.coefficients(fitted)).slice(1),
      variances: toArray(information.variances()).slice(1),
    });
  return {
    observed: byCell(toArray(totals), variables),
    fitted: byCell(toArray(fitted), variables),
    probabilities: byCell(toArray(p), variables),
    standardErrors: byCell(toArray(errors), variables),
    lower: onCells((j) => limits[j]?.lower),
    upper: onCells((j) => limits[j]?.upper),
    residuals: {
      pearson: onCells(pearson),
      adjusted: onCells((j) => (leverages[j] > 1 - 1e-8 ? null : pearson(j) / Math.sqrt(1 - leverages[j]))),
    },
    coefficients: effects
      ? waldCoefficients(
          effects.names,
          effects.estimates,
          effects.variances.map((variance) => designEffect * variance),
          { confidence, pValues: true },
        )
      : null,
  };
}
