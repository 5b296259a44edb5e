export { fitCmm } from "./cmm/fit-cmm.js";
export { fitCmp } from "./cmm/fit-cmp.js";
export { type CmmGibbsOptions, cmmGibbsSample } from "./cmm/laws/gibbs.js";
export { type CmmDistribution, cmmDistribution } from "./cmm/laws/multinomial-form.js";
export type { CmmParameters } from "./cmm/laws/parameters.js";
export {
  type CmbParameters,
  type CmpParameters,
  type CountDistribution,
  cmbDistribution,
  cmpDistribution,
} from "./cmm/laws/single-count.js";
export type {
  CmmCandidate,
  CmmFamily,
  CmmOptions,
  CmmPattern,
  CmmResult,
  CmpOptions,
  CmpResult,
  ConwayMaxwellOptions,
  ConwayMaxwellResult,
  CountFrequencies,
} from "./cmm/shapes.js";
export type { CountVectorData, CountVectorOptions } from "./count-vectors/count-vectors.js";
export type { Contrasts } from "./fitter/coding.js";
export { type CompareFitsOptions, compareFits, type NestedTests, selectNested } from "./fitter/comparison.js";
export type { Discrepancy } from "./fitter/discrepancy.js";
export type { LoglinearInformation } from "./fitter/information.js";
export {
  type LoglinearEstimator,
  type LoglinearFit,
  LoglinearModel,
  type LoglinearModelOptions,
} from "./fitter/model.js";
export { checkNested, type LoglinearPowerOptions, loglinearPower, nestedDf } from "./fitter/nested.js";
export type { ModelMatrix, ModelSpecification } from "./fitter/specification.js";
export {
  type Covariate,
  type ModelFrame,
  type ModelFrameOptions,
  modelFrame,
  modelFrameLike,
} from "./formula/frame.js";
export { type FormulaOptions, parseFormula } from "./formula/parse.js";
export { type DesignTerm, type RegressionDesign, regressionDesign } from "./formula/regression-design.js";
export { type Formula, formulaColumns, formulaName, type Part, type Term } from "./formula/terms.js";
export { fitIncompleteTable } from "./incomplete/incomplete.js";
export type {
  ImputedAnalysis,
  IncompleteTableOptions,
  IncompleteTableResult,
  PooledTest,
} from "./incomplete/shapes.js";
export { type IncompleteSymmetryOptions, incompleteSymmetryTest } from "./incomplete-symmetry/incomplete-symmetry.js";
export type {
  IncompleteSymmetryResult,
  MarginChange,
  MechanismEstimates,
  MechanismResult,
  NonresponseMechanism,
} from "./incomplete-symmetry/result.js";
export { type IndependenceOptions, type IndependenceResult, independenceTest } from "./independence/independence.js";
export { fitItemModel } from "./items/items.js";
export type {
  ItemData,
  ItemFitIndices,
  ItemModelOptions,
  ItemModelResult,
  ItemPair,
  ItemTests,
} from "./items/shapes.js";
export { warningsOfModel } from "./loglinear/analysis.js";
export type { LoglinearCells, LoglinearMargin } from "./loglinear/cells.js";
export type { CellNumbers } from "./loglinear/input.js";
export { fitLoglinear } from "./loglinear/loglinear.js";
export type { LoglinearStep, LoglinearTermTest } from "./loglinear/search.js";
export type { LoglinearComparison, LoglinearOptions, LoglinearResult } from "./loglinear/shapes.js";
export type { MultinomialLink } from "./multinomial/links.js";
export { fitMultinomial } from "./multinomial/multinomial.js";
export type {
  MultinomialMomentTest,
  MultinomialOptions,
  MultinomialResult,
  MultinomialScoreTest,
  MultinomialSparseTests,
} from "./multinomial/shapes.js";
export { type LogLikelihood, type SparseClusters, toSparseClusters } from "./overdispersed/clusters.js";
export {
  type OverdispersedMultinomial,
  type OverdispersedParameters,
  overdispersedMultinomial,
  type ZeroInflatedBinomial,
  type ZeroInflatedParameters,
  zeroInflatedBinomial,
} from "./overdispersed/law.js";
export {
  type ClusterLikelihood,
  OVERDISPERSED_FAMILIES,
  type OverdispersedFamily,
  overdispersedLikelihood,
} from "./overdispersed/likelihood.js";
export { partitionTable } from "./partition/partition.js";
export type {
  PartitionMethod,
  PartitionOptions,
  PartitionPart,
  PartitionResult,
  PartitionTest,
} from "./partition/shapes.js";
export { type QuasiIndependenceOptions, quasiIndependenceTest } from "./quasi-independence/quasi-independence.js";
export type { QuasiIndependenceBlock, QuasiIndependenceResult } from "./quasi-independence/summary.js";
export type { SmallAreaDraws, SmallAreaGroup, SmallAreaOptions, SmallAreaResult } from "./small-area/shapes.js";
export { fitSmallArea } from "./small-area/small-area.js";
export type { SquareModel } from "./square/fit.js";
export type {
  GroupedSquareTableResult,
  SquareCandidate,
  SquareDetails,
  SquareTableResult,
  SquareTests,
} from "./square/result.js";
export { fitSquareTable, type SquareTableOptions } from "./square/square.js";
export { type ByCell, byCell, sparseFit } from "./table/cells.js";
export { levelScores, type Scores } from "./table/scores.js";
export { type TriangularOptions, type TriangularResult, triangularTest } from "./triangular/triangular.js";
