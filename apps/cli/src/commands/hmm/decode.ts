import { decodeHmm, type HmmDecodeOptions, type HmmDecodeResult } from "@x/hmm";
import { defineCommand } from "../../command/command.js";
import { csvLine } from "../../output/csv.js";
import { formatNumber, formatPercent, plural } from "../../report/format.js";
import type { Table } from "../../report/report.js";
import { factsTable } from "../../report/tables.js";
import { inPieces } from "./parts/csv.js";
import { dayPanels, MOST_DAYS_DRAWN } from "./parts/day-panels.js";
import { MODEL_FILE_FLAG, RECORD_DETAILS, RECORD_FLAGS, recordInput } from "./parts/record.js";
import { describeRecord, groupsOf, heading, type Outcome } from "./parts/words.js";

export default defineCommand<HmmDecodeOptions, Outcome<HmmDecodeResult>>({
  summary: "find the weather state of each day of a record",
  details: `${RECORD_DETAILS} The picture shows the first ${MOST_DAYS_DRAWN} days; choose others with --from and --to.`,
  example: "example:seattle.csv --date date --model-file example:seattle-model.json --from 2015-01-01",
  flags: {
    modelFile: MODEL_FILE_FLAG,
    ...RECORD_FLAGS,
    output: { help: "write each day's state and probabilities, as CSV", value: "FILE", role: "output" },
  },
  ownsBy: true,
  input: recordInput,
  analyse: decodeHmm,
  heading,
  report(result, { settings }) {
    const [decoding] = groupsOf(result);
    const { path, stateProbabilities, precipitation, dates, positions } = decoding;
    const stateCount = stateProbabilities[0].length;
    const certainty = path.reduce((total, state, t) => total + stateProbabilities[t][state - 1], 0) / path.length;
    const changes = path.filter((state, t) => t > 0 && state !== path[t - 1]).length;
    return {
      answer: `The likeliest path through ${plural(stateCount, "state")} has ${plural(changes, "change")} in ${plural(path.length, "day")}. On an average day, the chance that its state is the true one is ${formatPercent(Math.round(1000 * certainty) / 1000)}, if the model is right.`,
      blocks: [
        describeRecord(decoding),
        statesTable(decoding),
        factsTable("Fit", {
          "Log-likelihood": formatNumber(decoding.logLikelihood, 7),
          "Log joint density of the path and the record": formatNumber(decoding.pathLogProbability, 7),
        }),
        settings.output === undefined && "--output FILE.csv writes every day's state and probabilities.",
      ],
      figure: (kit) => {
        const days = path
          .slice(0, MOST_DAYS_DRAWN)
          .map((state, t) => ({ date: dates?.[t] ?? positions?.[t] ?? t, state, precipitation: precipitation[t] }));
        return dayPanels(kit, "Likeliest states", days, stateCount);
      },
    };
  },
  async write(result, { settings: { output } }, writeFile) {
    if (typeof output === "string") await writeFile(output, inPieces(toLines(groupsOf(result))));
  },
});

function statesTable({ path, stateProbabilities, precipitation }: HmmDecodeResult): Table {
  const rows = stateProbabilities[0].map((_, k) => {
    const days = precipitation.filter((_, t) => path[t] === k + 1);
    const amounts = days.filter((amount) => amount !== null);
    const average = (total: number): number | null => (amounts.length > 0 ? total / amounts.length : null);
    const expected = stateProbabilities.reduce((total, row) => total + row[k], 0);
    return [
      `State ${k + 1}`,
      days.length,
      expected,
      average(amounts.filter(Boolean).length),
      average(amounts.reduce((a, b) => a + b, 0)),
    ];
  });
  return {
    heading: "States",
    columns: ["", "Days on the path", "Expected days", "Share wet", "Mean amount"],
    rows,
    note: "Expected days add up each day's probabilities. The path overstates the commonest state, so use them for frequencies. The last two columns are for the days on the path.",
  };
}

/** Each station's days in order of date, through all seasons. A season with fewer states leaves the last cells empty. */
function* toLines(decodings: readonly HmmDecodeResult[]): Generator<string> {
  const stateCount = decodings.reduce((most, one) => Math.max(most, one.stateProbabilities[0].length), 0);
  const states = Array.from({ length: stateCount }, (_, k) => k);
  const when = decodings[0].dates ? "date" : "day";
  yield csvLine(["group", when, "state", "precipitation", ...states.map((k) => `probability${k + 1}`)]);
  for (const group of new Set(decodings.map((one) => one.group))) {
    const rows = decodings
      .filter((one) => one.group === group)
      .flatMap(({ dates, positions, path, precipitation, stateProbabilities }) =>
        path.map((state, t) => {
          const date = dates?.[t] ?? positions?.[t] ?? t;
          const line = csvLine([
            group,
            date,
            state,
            precipitation[t],
            ...states.map((k) => stateProbabilities[t][k] ?? null),
          ]);
          return { rank: Number(String(date).replaceAll("-", "")), line };
        }),
      );
    for (const { line } of rows.sort((a, b) => a.rank - b.rank)) yield line;
  }
}
