export { type ChiBarLaw, type ChiBarTest, chiBarTest, chiBarUpper } from "./chi-bar/law.js";
export { orthantChiBar } from "./chi-bar/orthant-weights.js";
export { OrthantProjector } from "./chi-bar/projection.js";
export { simpleOrderChiBar } from "./chi-bar/simple-order.js";
export { type TableData, toCountTable } from "./data/count-table.js";
export {
  type Cell,
  type Column,
  columnNames,
  type Dataset,
  type Factor,
  isDataset,
  isFactor,
  isList,
  pickColumns,
} from "./data/dataset.js";
export { areNumericLevels, toFactor } from "./data/factor.js";
export { hasLevelOrder, requireLevelOrder } from "./data/level-order.js";
export { areWholeCounts, checkAmount, toAmounts, toArray, toNumbers } from "./data/numbers.js";
export {
  type Count,
  type CountTable,
  cellLabel,
  checkVars,
  isCountTable,
  type TabulateOptions,
  tabulate,
  type Variable,
} from "./data/tabulate.js";
export type { Margins, TableScoring } from "./exact/arcs.js";
export { type ChainLaw, chainTail } from "./exact/chain.js";
export { type FiniteSample, finiteSamplePValues, type NullLaw } from "./exact/finite-sample.js";
export { networkTail } from "./exact/network.js";
export {
  type CellTerm,
  type Ordering,
  orderByProbability,
  orderByStatistic,
  PROBABILITY_TIE,
  STATISTIC_TIE,
  tieThreshold,
} from "./exact/ordering.js";
export {
  aliasedColumns,
  cholesky,
  choleskyInverse,
  choleskyLogDeterminant,
  choleskySolve,
  solveLower,
} from "./linear/cholesky.js";
export {
  type Eigensystem,
  pseudoInverse,
  symmetricEigen,
  symmetricEigenvalues,
} from "./linear/eigenvalues.js";
export { solveLinear } from "./linear/elimination.js";
export { diagonalMatrix, diagonalOf, subMatrix, toRows, transpose } from "./linear/matrix.js";
export { crossProduct, dot, multiply, sandwich } from "./linear/products.js";
export { tridiagonalEigenvalues } from "./linear/tridiagonal.js";
export { setBits } from "./numeric/bits.js";
export { gather } from "./numeric/gather.js";
export { logSumExp, productDifference, sum } from "./numeric/precision.js";
export { firstAtLeast, sortTogether } from "./numeric/sort.js";
export { numericGradient, numericHessian, numericJacobian } from "./optimise/differences.js";
export { findMinimum } from "./optimise/golden-section.js";
export { minimizeLimitedMemory } from "./optimise/limited-memory.js";
export { type CurvedObjective, minimizeNewton, type NewtonMinimum, type NewtonOptions } from "./optimise/newton.js";
export { type MinimizeOptions, type Minimum, minimize, type Objective } from "./optimise/quasi-newton.js";
export { findRisingRoot, findRoot } from "./optimise/root.js";
export {
  checkChoice,
  checkFlag,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  type NumberRange,
} from "./options/check.js";
export { ALTERNATIVES, type Alternative, checkConfidence } from "./options/inference.js";
export { suggest } from "./options/suggest.js";
export { type Integral, type IntegrateOptions, integrate } from "./quadrature/adaptive.js";
export { applyRule, gaussLegendre, type QuadratureRule } from "./quadrature/gauss-legendre.js";
export { twoNodeRule } from "./quadrature/two-nodes.js";
export { categoricalSampler, shuffle } from "./random/choices.js";
export { drawBeta, drawDirichlet, drawExponential, drawGamma } from "./random/continuous.js";
export { drawBinomial, drawPoisson } from "./random/counts.js";
export { drawHypergeometric } from "./random/hypergeometric.js";
export { type CountSampler, fixedMarginsSampler, multinomialSampler } from "./random/samplers.js";
export { RandomStream } from "./random/stream.js";
export { droppedReplicates, type PercentileIntervals, percentileIntervals } from "./resampling/percentile.js";
export {
  checkResampling,
  mapReplicates,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  resampledPValues,
  type SeedOptions,
} from "./resampling/replicates.js";
export { type Job, type Progress, runJob, type Scheduler, type WorkOptions } from "./resampling/work.js";
export { type Coefficient, notConverged, type WaldOptions, waldCoefficients } from "./results/coefficients.js";
export { type ErrorCode, type Place, quote, quoteList, XstatError } from "./results/error.js";
export { sealResult } from "./results/seal.js";
export {
  type ExtendedNumber,
  type IntervalEstimate,
  type Result,
  type Test,
  toExtended,
  type Warning,
} from "./results/shapes.js";
export { chiSquaredTest, exactTest, type FinitePValues, withPValues } from "./results/tests.js";
export { distinctWarnings, droppedRows, emptyLevels, fractionalCounts, sparseCells } from "./results/warnings.js";
export { expEach, logEach } from "./simd/elementwise.js";
export { type Simd, simdModule } from "./simd/module.js";
export { betaQuantile } from "./special/beta-quantile.js";
export { compositionCount } from "./special/compositions.js";
export { digamma, logFactorial, logGamma, trigamma } from "./special/gamma.js";
export { logistic } from "./special/logistic.js";
export { normalDensity, normalQuantile, normalUpper } from "./special/normal.js";
export { chiSquaredUpperQuantile, fUpperQuantile, tQuantile, tUpper } from "./special/quantiles.js";
export { logBinomialProbability, logHypergeometricProbability, logPoissonProbability } from "./special/saddle-point.js";
export { betaLower, chiSquaredUpper, fUpper, gammaLower, gammaUpper } from "./special/tails.js";
export {
  noncentralChiSquaredLower,
  noncentralChiSquaredUpper,
  type WeightedChiSquaredOptions,
  weightedChiSquaredQuantile,
  weightedChiSquaredUpper,
} from "./special/weighted-chi-squared.js";
export { largestMagnitude } from "./summary/magnitude.js";
export { mean, variance } from "./summary/moments.js";
export { orderStatistics, sampleQuantiles } from "./summary/quantiles.js";
export { toShares } from "./summary/shares.js";
