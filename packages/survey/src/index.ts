export type { EstimatedShares, SurveyTestOptions, SurveyTestResult } from "./chisq/cells.js";
export {
  type SurveyGoodnessOfFitOptions,
  type SurveyGoodnessOfFitResult,
  surveyGoodnessOfFitTest,
} from "./chisq/gof.js";
export {
  type SurveyIndependenceOptions,
  type SurveyIndependenceResult,
  surveyIndependenceTest,
} from "./chisq/independence.js";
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
export type { LevelOrders } from "./design/codes.js";
export type { DesignSummary } from "./design/design.js";
export type { DesignOptions, LonelyPsuRule, ReplicateType, Subset } from "./design/options.js";
export { type CustomEstimateResult, type SurveyData, type SurveyDesign, surveyDesign } from "./design/survey-design.js";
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
  type SurveyLogitPredictionOptions,
  type SurveyLogitPredictionResult,
  type SurveyLogitWaldOptions,
  type SurveyLogitWaldResult,
  surveyLogitWaldTest,
} from "./logit/inference.js";
export { fitSurveyLogit } from "./logit/logit.js";
export type {
  CellInfluence,
  CellLogitResult,
  LogitComparison,
  LogitTermTest,
  OddsRatio,
  SurveyLogitOptions,
  SurveyLogitResult,
  UnitLogitResult,
} from "./logit/shapes.js";
export {
  fitSurveyLoglinear,
  type SurveyLoglinearComparison,
  type SurveyLoglinearOptions,
  type SurveyLoglinearResult,
} from "./loglinear/loglinear.js";
export {
  type PublicationOptions,
  type PublicationResult,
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
  PublishedTests,
} from "./published/shapes.js";
export type { EvaluateAt } from "./rao-scott/design-effects.js";
export type { FTest, LikelihoodRatioTests, PearsonTests, RaoScottTests, WaldTests } from "./rao-scott/tests.js";
export type { GivenTable } from "./table/given.js";
export { type SurveyTableData, type SurveyTableOptions, type SurveyTableResult, surveyTable } from "./table/table.js";
