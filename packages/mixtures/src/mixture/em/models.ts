/** The covariance models for one column: equal or variable variances. */
export const UNIVARIATE_MODELS = ["E", "V"] as const;

/** The models of Celeux and Govaert (1995): volume, shape and orientation are Equal, Variable or the Identity. */
export const MULTIVARIATE_MODELS = [
  ...["EII", "VII", "EEI", "VEI", "EVI", "VVI"],
  ...["EEE", "VEE", "EVE", "VVE", "EEV", "VEV", "EVV", "VVV"],
] as const;

/** The name of a covariance model, as in mclust. */
export type CovarianceModel = (typeof UNIVARIATE_MODELS)[number] | (typeof MULTIVARIATE_MODELS)[number];

/** Whether the model's covariances are diagonal. */
export function isDiagonal(model: CovarianceModel): boolean {
  return (model[2] ?? "I") === "I";
}

/** The letters for volume and shape. In one dimension the shape follows the volume. */
export function ruleOf(model: CovarianceModel): "EI" | "VI" | "EE" | "VE" | "EV" | "VV" {
  const shape = model[1] ?? model;
  if (model[0] === "E") return shape === "I" ? "EI" : shape === "E" ? "EE" : "EV";
  return shape === "I" ? "VI" : shape === "E" ? "VE" : "VV";
}

/** The free parameters of a mixture. As in mclust, noise counts for two: its weight and its volume. */
export function countParameters(model: CovarianceModel, count: number, d: number, hasNoise: boolean): number {
  const copies = (letter: string = "I"): number => (letter === "V" ? count : letter === "E" ? 1 : 0);
  const covariance = copies(model[0]) + copies(model[1]) * (d - 1) + (copies(model[2]) * d * (d - 1)) / 2;
  return count - 1 + count * d + covariance + (hasNoise ? 2 : 0);
}
