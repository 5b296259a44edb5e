import type { HmmModelSource } from "../model/model.js";
import { firstDayOf, formatDay, monthOfYear } from "../record/calendar.js";
import { type HmmSimulateOptions, type Plan, type Realization, stretchesOf, toPlan } from "./plan.js";

/** One generated day. Draws and states are numbered from 1. */
export interface SimulatedDay {
  readonly draw: number;
  readonly group: string | null;
  readonly date: string;
  readonly state: number;
  readonly precipitation: number;
}

/**
 * The days that `simulateHmm` summarises under the same options, one at a time and in constant memory: by draw, then
 * by station, then by date through all seasons. Bad input is refused at the call, before the first day.
 *
 * @example
 * const fit = fitHmm([0, 3, 0, 0, 8, 1, 0, 2, 5, 0], { states: 1, components: 1 });
 * const days = [...simulateHmmDays(fit, { from: "2024-02-28", to: "2024-03-01" })];
 * days.map((day) => day.date); // => ["2024-02-28", "2024-02-29", "2024-03-01"]
 */
export function simulateHmmDays(model: HmmModelSource, options: HmmSimulateOptions): IterableIterator<SimulatedDay> {
  return generate(toPlan(model, options));
}

function* generate({ models, period, draws, realize }: Plan): Generator<SimulatedDay> {
  const stations = new Map<string | null, number[]>();
  for (const [index, { group }] of models.entries()) stations.set(group, [...(stations.get(group) ?? []), index]);
  const suffixes = Array.from({ length: 31 }, (_, i) => String(i + 1).padStart(2, "0"));
  for (let draw = 1; draw <= draws; draw++) {
    for (const [group, seasons] of stations) {
      const byMonth: Realization[] = [];
      for (const index of seasons) {
        const realization = realize(draw - 1, index);
        for (const month of models[index].months) byMonth[month] = realization;
      }
      for (const stretch of stretchesOf(period, Object.keys(byMonth).map(Number))) {
        const { month, start } = stretch;
        const realization = byMonth[monthOfYear(month)];
        const [prefix, first] = [formatDay(start).slice(0, -2), firstDayOf(month)];
        const amounts = realization.draw(stretch);
        for (let t = 0; t < amounts.length; t++) {
          const date = prefix + suffixes[start - first + t];
          yield { draw, group, date, state: realization.path[t] + 1, precipitation: amounts[t] };
        }
      }
    }
  }
}
