export type { EstimatedShares, SurveyTestOptions } from "./chisq/cells.js";
export {
  type SurveyGoodnessOfFitOptions,
  type SurveyGoodnessOfFitResult,
  surveyGoodnessOfFitTest,
} from "./chisq/gof.js";
export { type SurveyIndependenceResult, surveyIndependenceTest } from "./chisq/independence.js";
export type { Agreement, Kappa } from "./clustered/agreement.js";
export { fitClusteredLoglinear } from "./clustered/clustered.js";
export type { CorrelationEstimator } from "./clustered/estimators.js";
export type { ClusteredData } from "./clustered/input.js";
export type {
  ClusteredComparison,
  ClusteredLikelihood,
  ClusteredOptions,
  ClusteredResult,
} from "./clustered/shapes.js";
export type { DesignSummary } from "./design/design.js";
export type { DesignOptions, LonelyPsuRule, ReplicateType } from "./design/options.js";
export { type CustomEstimate, type SurveyData, type SurveyDesign, surveyDesign } from "./design/survey-design.js";
export {
  type Contrast,
  type SurveyContrastOptions,
  type SurveyContrastResult,
  surveyContrast,
} from "./estimate/contrast.js";
export { surveyEstimate } from "./estimate/estimate.js";
export type { ProportionInterval } from "./estimate/intervals.js";
export type { SurveyEstimateOptions, SurveyStatistic } from "./estimate/request.js";
export type { DomainEstimate, SurveyEstimateResult } from "./estimate/shapes.js";
export {
  type LogitPrediction,
  predictSurveyLogit,
  type SurveyLogitPredictions,
  type SurveyLogitWaldOptions,
  type SurveyLogitWaldResult,
  surveyLogitWaldTest,
} from "./logit/inference.js";
export { fitSurveyLogit } from "./logit/logit.js";
export type { CellLogitResult, SurveyLogitOptions, SurveyLogitResult, UnitLogitResult } from "./logit/shapes.js";
export {
  fitSurveyLoglinear,
  type SurveyLoglinearComparison,
  type SurveyLoglinearOptions,
  type SurveyLoglinearResult,
} from "./loglinear/loglinear.js";
export {
  type Publication,
  type PublicationOptions,
  type PublicationRow,
  publishSurveyTable,
} from "./published/publication.js";
export { publishedTableTest } from "./published/published.js";
export type {
  CorrectedHypothesis,
  Correction,
  PublishedComparison,
  PublishedOptions,
  PublishedResult,
} from "./published/shapes.js";
export type { FTest, RaoScottTests } from "./rao-scott/tests.js";
export type { GivenTable } from "./table/given.js";
export { type SurveyTable, type SurveyTableData, type SurveyTableOptions, surveyTable } from "./table/table.js";
