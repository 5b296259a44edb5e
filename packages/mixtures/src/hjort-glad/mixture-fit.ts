import type { Warning } from "@x/core";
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
  const fit = fitMixture<C>(data, {
    columns: Object.keys(data),
    weights: weights === counts ? undefined : weights?.map((weight, i) => weight / (counts?.[i] ?? 1)),
    count: counts,
    components,
    covarianceModel: dimension === 1 ? "V" : "VVV",
    interval: "none",
    grid: 0,
    seed,
  });
  const message = "The fit of the normal mixture did not converge. Try fewer `components`.";
  if (!fit.converged) warnings?.push({ code: "not-converged", message });
  return fit.components;
}
