import { type Warning, XstatError } from "@x/core";
import type { Component } from "../mixture/components.js";
import { fitMixture } from "../mixture/mixture.js";
import type { Sample } from "../sample/sample.js";
import type { HjortGladOptions } from "./options.js";

/** The normal mixture with free covariances that BIC picks for a sample. Doubts about the fit go into `warnings`. */
export function mixtureOf<C extends Component>(
  { columns, weights, counts, dimension }: Sample,
  { components = [2, 3], seed }: Pick<HjortGladOptions, "components" | "seed">,
  warnings?: Warning[],
): readonly C[] {
  const data = Object.fromEntries(columns.map((values, j) => [`column ${j + 1}`, values]));
  const options = {
    columns: Object.keys(data),
    weights: weights === counts ? undefined : weights?.map((weight, i) => weight / (counts?.[i] ?? 1)),
    count: counts,
    components,
    covarianceModel: dimension === 1 ? "V" : "VVV",
    interval: "none",
    grid: 0,
    seed,
  } as const;
  const fit = withOwnAdvice(() => fitMixture<C>(data, options));
  const message = "The fit of the normal mixture did not converge. Try fewer `components`.";
  if (!fit.converged) warnings?.push({ code: "not-converged", message });
  return fit.components;
}

/** The advice of `fitMixture` on data that it cannot fit names options that this estimate lacks. */
function withOwnAdvice<T>(fit: () => T): T {
  try {
    return fit();
  } catch (error) {
    if (!(error instanceof XstatError && error.code === "degenerate-data")) throw error;
    const reason =
      "No normal mixture of that size fits these data: they are too few, or a component collapses onto tied or far values. Try fewer `components`, or a `start` and a `bandwidth` other than mixture.";
    throw new XstatError("degenerate-data", reason);
  }
}
