export { type AkmOptions, type AkmResult, type AkmStep, fitAkm } from "./akm/akm.js";
export { type AkmBootstrapOptions, type AkmBootstrapResult, type AkmSpread, bootstrapAkm } from "./akm/bootstrap.js";
export { type Comparison, type ComparisonOptions, type ComparisonResult, compareDensities } from "./compare/compare.js";
export type { DensityEstimate, DensityEstimator, EstimatorChoice } from "./compare/estimators.js";
export type { FoldOptions } from "./compare/folds.js";
export type { ComparisonCriterion, RankedEstimator } from "./compare/ranking.js";
export { toDistribution } from "./distribution/distribution.js";
export type { DensityFields, DensityOptions, DensityResult, Point } from "./distribution/fields.js";
export type { DensityCurve, DensitySurface } from "./distribution/grid.js";
export type { Distribution, JointDistribution, Mode } from "./distribution/interfaces.js";
export type { HighestDensityRegion } from "./distribution/shape.js";
export type { StoredDistribution } from "./distribution/stored.js";
export type { SimultaneousBand } from "./hjort-glad/diagnostic.js";
export { fitHjortGlad } from "./hjort-glad/hjort-glad.js";
export {
  type EstimatorError,
  type ExactMiseOptions,
  type ExactMiseResult,
  exactMise,
} from "./hjort-glad/mise/exact-mise.js";
export { marronWandDensity, type TestDensity } from "./hjort-glad/mise/marron-wand.js";
export type { HjortGladOptions, HjortGladResult, StartDiagnostic } from "./hjort-glad/options.js";
export type { RegressionStart } from "./hjort-glad/regression/polynomial.js";
export {
  fitHjortGladRegression,
  type HjortGladRegressionOptions,
  type HjortGladRegressionResult,
} from "./hjort-glad/regression/regression.js";
export type { HjortGladBandwidths, HjortGladRule } from "./hjort-glad/selectors.js";
export type { FittedStart, StartCandidate, StartName, StartParameters } from "./hjort-glad/starts/choose.js";
export type { StartFit } from "./hjort-glad/starts/families.js";
export type { Band, KdeBands } from "./kde/bands.js";
export type { Boundary } from "./kde/bounds.js";
export { fitKde } from "./kde/kde.js";
export type { KdeOptions, KdeResult } from "./kde/options.js";
export type { BandwidthRule } from "./kde/rules.js";
export type { KernelName } from "./kernel/kernels.js";
export type { BandwidthTrial, PerColumn } from "./least-squares/bandwidth.js";
export type { KernelComponent } from "./least-squares/components.js";
export { fitLsmde, type LsmdePathFit, type LsmdeRefinement, type LsmdeResult } from "./lsmde/lsmde.js";
export type { LsmdeOptions } from "./lsmde/options.js";
export { type Classification, type ClassificationResult, classifyByMixture } from "./mixture/classify.js";
export type { MultinormalComponent, NoiseComponent, NormalComponent } from "./mixture/components.js";
export type { CovarianceModel } from "./mixture/em/models.js";
export type { MixtureOptions } from "./mixture/input.js";
export { fitMixture, type MixtureCandidate, type MixtureResult } from "./mixture/mixture.js";
export type { MixtureCriterion } from "./mixture/search/search.js";
export type { ProjectPilotResult } from "./projection/describe.js";
export { type Pilot, type ProjectPilotOptions, projectPilot } from "./projection/own-pilot.js";
export type { PilotKind } from "./projection/pilots.js";
export { fitProjection, type ProjectionOptions, type ProjectionResult } from "./projection/projection.js";
export type { SampleData, SampleOptions } from "./sample/sample.js";
