import {
  type HmmModelSource,
  type HmmSimulateOptions,
  type HmmSimulateResult,
  type SimulatedDay,
  simulateHmm,
  simulateHmmDays,
  toHmmModelFile,
} from "@x/hmm";
import { type Context, defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag, wordFlag } from "../../command/flags.js";
import type { Panel } from "../../figure/panel.js";
import { csvLine } from "../../output/csv.js";
import { formatPercent, plural } from "../../report/format.js";
import type { FigureKit } from "../../report/report.js";
import { inPieces } from "./parts/csv.js";
import { dayPanels, MOST_DAYS_DRAWN } from "./parts/day-panels.js";
import { readModelFile, UNCERTAINTY_FLAG } from "./parts/record.js";
import { groupsOf, heading, type Outcome, statisticsTables } from "./parts/words.js";

export default defineCommand<HmmSimulateOptions, Outcome<HmmSimulateResult>, HmmModelSource>({
  summary: "generate daily precipitation from a model file",
  details:
    "The file is a model, as hmm fit --output wrote it. Days are generated for the model's months of the Gregorian calendar. The picture shows the start of the first realization.",
  example: "example:seattle-model.json --from 2031-01-01 --to 2060-12-31 --draws 100",
  flags: {
    from: wordFlag("the first day, as YYYY-MM-DD", "DATE"),
    to: wordFlag("the last day; the year may have up to six digits", "DATE"),
    draws: numberFlag("how many realizations of that period to generate (default: 1)", "R"),
    parameterUncertainty: UNCERTAINTY_FLAG,
    confidence: numberFlag("the share of realizations between the limits (default: 0.95)", "P"),
    seed: FLAGS.seed,
    output: { help: "write the days as CSV: draw, group, date, state, precipitation", value: "FILE", role: "output" },
  },
  ownsBy: true,
  subset: "none",
  input: async ({ file }) => ({ data: await readModelFile(file) }),
  analyse: simulateHmm,
  heading,
  report(result, context) {
    const [simulation] = groupsOf(result);
    const { draws, days, from, to, parameterUncertainty, confidence, statistics } = simulation;
    const level = formatPercent(confidence);
    const parameters = parameterUncertainty ? "each with its own draw of the parameters" : "with the parameters fixed";
    return {
      answer: `Generated ${plural(draws, "realization")} of ${plural(days, "day")} between ${from} and ${to}, ${parameters}.`,
      blocks: [
        ...statisticsTables(
          statistics,
          ["", draws > 1 ? "Mean" : "Value", "SD", `${level} lower`, `${level} upper`],
          ({ simulated, sd, lower, upper }) => (draws > 1 ? [simulated, sd, lower, upper] : [simulated]),
        ),
        context.settings.output === undefined && "--output FILE.csv writes the days themselves.",
      ],
      figure: (kit) => firstDays(kit, simulation, context),
    };
  },
  async write(_, { data, options, settings: { output } }, writeFile) {
    if (typeof output === "string") await writeFile(output, inPieces(toLines(simulateHmmDays(data, options))));
  },
});

function* toLines(days: Iterable<SimulatedDay>): Generator<string> {
  yield csvLine(["draw", "group", "date", "state", "precipitation"]);
  // Only the station's name can need quotes, and it seldom changes.
  let [last, cell]: [string | null, string] = [null, ""];
  for (const { draw, group, date, state, precipitation } of days) {
    if (group !== last) [last, cell] = [group, csvLine([group]).slice(0, -1)];
    yield `${draw},${cell},${date},${state},${precipitation}\n`;
  }
}

function firstDays(
  kit: FigureKit,
  { group, months, from, to }: HmmSimulateResult,
  { data, options }: Context<HmmSimulateOptions, HmmModelSource>,
): Panel[] {
  // A realization begins in the same way however soon it ends, and even a season of one month fills the panels by then.
  const lastYear = Number.parseInt(from, 10) + Math.ceil(MOST_DAYS_DRAWN / (28 * months.length));
  const end = lastYear < Number.parseInt(to, 10) ? `${String(lastYear).padStart(4, "0")}-12-31` : to;
  const days: SimulatedDay[] = [];
  for (const day of simulateHmmDays(data, { ...options, to: end, draws: 1 })) {
    if (day.group === group && months.includes(Number(day.date.slice(-5, -3))) && days.push(day) === MOST_DAYS_DRAWN)
      break;
  }
  const model = toHmmModelFile(data).models.find((one) => one.group === group && one.months[0] === months[0]);
  return dayPanels(kit, "Realization 1", days, model?.states.length ?? 1);
}
