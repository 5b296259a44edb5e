export { type BetweenOptions, type BetweenResult, divergenceBetween } from "./between/between.js";
export type { UsualMeasures } from "./between/usual.js";
export { type GoodnessOfFitOptions, type GoodnessOfFitResult, goodnessOfFitTest } from "./gof/gof.js";
export type { CellOptions, GoodnessOfFitData } from "./gof/input.js";
export {
  type ByStatistic,
  type CountFit,
  type PowerDivergenceOptions,
  type PowerDivergenceTests,
  powerDivergenceTests,
} from "./kernel/count-tests.js";
export { cressieReadTerm } from "./kernel/cressie-read.js";
export type { MeasureFields, MeasureName, MeasureOptions } from "./kernel/measures.js";
export type { Phi } from "./kernel/user-phi.js";
export type { TwoGroupOptions } from "./order/input.js";
export { type OrderOptions, type OrderResult, orderTest } from "./order/order.js";
export { type OrderPowerOptions, type OrderPowerResult, type OrderRejectionRates, orderPower } from "./order/power.js";
export type { RobustFamilyName } from "./robust/families/built-in.js";
export type { ParametricFamily } from "./robust/families/family.js";
export type { RobustData } from "./robust/input.js";
export type { RobustOptions } from "./robust/options.js";
export type { RobustPathStep, RobustPower, RobustResult, RobustTests } from "./robust/result.js";
export { fitRobust } from "./robust/robust.js";
export type { SerialRivalTests } from "./serial/rivals.js";
export { type SerialOptions, type SerialResult, serialTest } from "./serial/serial.js";
export type { SerialWordOptions } from "./serial/symbols.js";
