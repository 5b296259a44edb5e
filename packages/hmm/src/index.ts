export { type CheckedSpells, type CheckHmmOptions, checkHmm, type HmmCheck } from "./check/check.js";
export type { CheckedStatistic, CheckedValue, SimulatedStatistic, SimulatedValue } from "./check/summary.js";
export type { StatisticName } from "./check/tally.js";
export { type DecodeHmmOptions, decodeHmm, type HmmDecoding } from "./decode/decode.js";
export { fitHmm } from "./fit/fit.js";
export type { HmmPrior } from "./fit/prior.js";
export type { HmmCandidate, HmmFit } from "./fit/result.js";
export type { FitHmmOptions } from "./fit/settings.js";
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
export type { PrecipitationData } from "./record/columns.js";
export type { HmmGroups } from "./record/groups.js";
export type { RecordSummary } from "./record/series.js";
export { type SimulatedDay, simulateHmmDays } from "./simulate/days.js";
export type { SimulateHmmOptions } from "./simulate/plan.js";
export { type HmmSimulation, simulateHmm } from "./simulate/simulate.js";
