export { type CheckedSpells, checkHmm, type HmmCheckOptions, type HmmCheckResult } from "./check/check.js";
export type { CheckedStatistic, CheckedValue, SimulatedStatistic, SimulatedValue } from "./check/summary.js";
export type { StatisticName } from "./check/tally.js";
export { decodeHmm, type HmmDecodeOptions, type HmmDecodeResult } from "./decode/decode.js";
export { fitHmm } from "./fit/fit.js";
export type { HmmPrior } from "./fit/prior.js";
export type { HmmCandidate, HmmFitResult } from "./fit/result.js";
export type { HmmFitOptions } from "./fit/settings.js";
export { toHmmModelFile } from "./model/file.js";
export type {
  AmountComponent,
  AmountCounts,
  AmountFamily,
  AmountPosterior,
  HmmCounts,
  HmmModel,
  HmmModelFile,
  HmmModelSource,
  HmmPosterior,
  WeatherState,
} from "./model/model.js";
export type { ModelRecordOptions } from "./model/stations.js";
export type { PrecipitationData, RecordOptions } from "./record/columns.js";
export type { HmmGroups } from "./record/groups.js";
export type { PeriodOptions } from "./record/period.js";
export type { RecordSummary } from "./record/series.js";
export { type SimulatedDay, simulateHmmDays } from "./simulate/days.js";
export type { HmmSimulateOptions } from "./simulate/plan.js";
export { type HmmSimulateResult, type SimulatedExtent, simulateHmm } from "./simulate/simulate.js";
