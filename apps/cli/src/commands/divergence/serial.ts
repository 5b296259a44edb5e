import { type MeasureName, type SerialOptions, type SerialResult, serialTest } from "@x/divergence";
import { defineCommand } from "../../command/command.js";
import { FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { numbersInput } from "../../command/inputs.js";
import { evidence, formatNumber, plural, statePValue } from "../../report/format.js";
import { bestPValue, factsTable, formatLambda, testsTable } from "../../report/tables.js";
import { MEASURE_FLAGS, MEASURES } from "./parts/measures.js";
import { residualPanels, seriesPanel } from "./parts/serial-panels.js";
import { symbolsTable, wordsTable } from "./parts/serial-words.js";

const PHI_NAMES = Object.keys(MEASURES).filter((name) => name !== "renyi" && name !== "density-power");

function nameMeasure({ measure, lambda, measureParameter, symmetric }: SerialResult): string {
  return [
    MEASURES[measure as MeasureName][0],
    lambda !== undefined && `λ = ${formatLambda(lambda)}`,
    measureParameter !== undefined && `a = ${formatNumber(measureParameter)}`,
    symmetric && "symmetrised",
  ]
    .filter(Boolean)
    .join(", ");
}

function answer({ column, n, wordLength, divergence, resamples, tests: { serial } }: SerialResult): string {
  if (divergence === "Infinity") {
    const shuffled = resamples > 0 ? ` (resampled ${statePValue(serial.resampledPValue)})` : "";
    return `This measure is infinite on ${column}${shuffled}, which pure noise can also bring about. Try --measure jensen-shannon.`;
  }
  const { pValue, kind } = bestPValue({ ...serial, statistic: divergence });
  const size = `divergence ${formatNumber(divergence)}`;
  if (pValue === null) return `This measure has no p-value without resamples (${size}, n = ${n}).`;
  const lags = wordLength === 2 ? "at lag 1" : `at lags up to ${wordLength - 1}`;
  const floor = pValue === 1 / (resamples + 1) ? `, the least that ${plural(resamples, "shuffle")} can give` : "";
  return `There is ${evidence(pValue)} of serial dependence in ${column} ${lags} (${size}, ${kind}${statePValue(pValue)}${floor}, n = ${n}).`;
}

export default defineCommand<SerialOptions, SerialResult>({
  summary: "test whether a series is independent noise",
  details:
    "The rows are in time order, with no value missing inside the series. It is cut at its quantiles into symbols, and the counts of its words are held against those of independence.",
  example: "example:lynx.csv --column trapped --compare",
  flags: {
    column: FLAGS.column,
    wordLength: numberFlag("symbols in a word; lags up to M − 1 are seen (default: 3, or 2 below 30 values)", "M"),
    symbols: numberFlag("quantile classes (default: 2 to 6, by the length of the series)", "D"),
    ...MEASURE_FLAGS,
    measure: wordFlag(`${PHI_NAMES.join(", ")} (default: the first)`),
    measureParameter: numberFlag("the parameter a of rukhin", "A"),
    resamples: numberFlag("shuffles for a permutation p-value (default: 0 where the limit law holds, else 999)", "B"),
    seed: FLAGS.seed,
    compare: toggle("also give the Ljung–Box, runs, BDS and permutation entropy tests"),
  },
  input: numbersInput,
  analyse: serialTest,
  report(result, { data, settings }) {
    const { column = "", wordLength, eigenvalues, multiplicities, resamples, tests } = result;
    const law = eigenvalues.map((weight, k) => `${weight > 1 ? `${weight} ` : ""}χ²(${multiplicities[k]})`).join(" + ");
    return {
      answer: answer(result),
      blocks: [
        testsTable(tests, {
          names: {
            serial: "Symbolic",
            ljungBox: `Ljung–Box (${wordLength} lags)`,
            runs: "Runs about the median (z)",
            bds: `BDS (z, dimension ${wordLength})`,
          },
          note: [
            `Words of ${wordLength} symbols see no dependence beyond lag ${wordLength - 1}.`,
            "On the residuals of a fitted model, p-values are approximate.",
            settings.subset !== undefined && "The rows that --subset keeps are joined into one series.",
          ]
            .filter(Boolean)
            .join(" "),
        }),
        factsTable("The symbolic test", {
          Measure: nameMeasure(result),
          Divergence: result.divergence,
          "Limit law": tests.serial.statistic === null ? undefined : law,
          Shuffles: resamples || undefined,
        }),
        symbolsTable(result),
        wordsTable(result),
      ],
      figure: (kit) => {
        const values = (data[column] as Float64Array).filter((value) => !Number.isNaN(value));
        return [seriesPanel(kit, result, values), ...residualPanels(kit, result)];
      },
    };
  },
});
