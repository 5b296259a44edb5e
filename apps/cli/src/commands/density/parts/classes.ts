// Posterior probabilities, for the commands that fit a normal mixture.
import { firstAtLeast, toNumbers } from "@x/core";
import type { Classification, SampleOptions } from "@x/mixtures";
import type { Flag, Request, Settings, WriteFile } from "../../../command/command.js";
import { toggle } from "../../../command/flags.js";
import { numbersInput } from "../../../command/inputs.js";
import { type Columns, type Rows, rowCount } from "../../../input/rows.js";
import { csvLine } from "../../../output/csv.js";
import { plural } from "../../../report/format.js";
import type { Block } from "../../../report/report.js";

interface Classified {
  readonly components: readonly unknown[];
  readonly columns?: readonly string[];
  readonly classification?: Classification;
}

const MOST_ROWS = 15;

export const CLASS_FLAGS: Readonly<Record<string, Flag>> = {
  classify: toggle("give each row's class, uncertainty and posterior probabilities"),
  output: { help: "write those to a CSV file, beside the row's values", value: "FILE", role: "output" },
};

/** A column of each row's number in the file, which follows the rows through `--subset` and `--by`. */
const FILE_ROW = "\0row";

/** Numbers, where `--output` implies `--classify`. */
export async function classifyingInput<O extends SampleOptions & { readonly classify?: boolean }>(
  request: Request<O>,
): Promise<{ rows: Rows; options: Partial<O> }> {
  const { rows, options } = await numbersInput(request);
  if (request.settings.output === undefined && !request.options.classify) return { rows, options };
  const numbers = new Float64Array(rowCount(rows.data)).map((_, i) => rows.place(i).row ?? i + 1);
  return { rows: { ...rows, data: { ...rows.data, [FILE_ROW]: numbers } }, options: { ...options, classify: true } };
}

/** An analysis whose classification numbers the rows as the file does, and as messages do. */
export function withFileRows<Options, Outcome extends Classified>(
  analyse: (data: Columns, options: Options) => Outcome,
): (data: Columns, options: Options) => Outcome {
  return (data, options) => {
    const result = analyse(data, options);
    const { classification } = result;
    if (!classification) return result;
    const numbers = toNumbers(data[FILE_ROW]);
    return {
      ...result,
      classification: { ...classification, rows: classification.rows.map((row) => numbers[row - 1]) },
    };
  };
}

function classNames(componentCount: number, { probabilities }: Classification): string[] {
  return probabilities[0].map((_, k) => (k < componentCount ? String(k + 1) : "noise"));
}

export async function writeClasses(
  { components, classification, columns: headings = [] }: Classified,
  { data, settings }: { readonly data: Columns; readonly settings: Settings },
  writeFile: WriteFile,
): Promise<void> {
  if (typeof settings.output !== "string" || !classification) return;
  const { rows, classes, uncertainties, probabilities } = classification;
  const names = classNames(components.length, classification).map((name) => `probability@${name}`);
  const columns = headings.map((name) => toNumbers(data[name]));
  const numbers = toNumbers(data[FILE_ROW]);
  function* lines(): Generator<string> {
    yield csvLine(["row", ...headings, "class", "uncertainty", ...names]);
    for (const [i, row] of rows.entries()) {
      const index = firstAtLeast(numbers, row);
      const values = columns.map((column) => (Number.isNaN(column[index]) ? null : column[index]));
      yield csvLine([row, ...values, classes[i], uncertainties[i], ...probabilities[i]]);
    }
  }
  await writeFile(settings.output, lines());
}

/** The size of each class, and the rows whose class is least sure. */
export function classBlocks({ components, classification }: Classified): Block[] {
  if (!classification) return [];
  const { rows, classes, uncertainties, probabilities } = classification;
  const names = classNames(components.length, classification);
  const indexOf = (i: number): number => (classes[i] || names.length) - 1;
  const sizes = names.map(() => 0);
  for (const i of rows.keys()) sizes[indexOf(i)]++;
  const shown = Array.from(rows.keys());
  if (rows.length > MOST_ROWS) shown.sort((a, b) => uncertainties[b] - uncertainties[a]).splice(MOST_ROWS);
  return [
    { heading: "Classes", columns: ["Class", "Rows"], rows: names.map((name, k) => [name, sizes[k]]) },
    {
      heading: shown.length < rows.length ? "The least certain rows" : "Rows",
      columns: ["Row", "Class", "Uncertainty", ...names.map((name) => `P(${name})`)],
      rows: shown.map((i) => [String(rows[i]), names[indexOf(i)], uncertainties[i], ...probabilities[i]]),
      decimals: 3,
      note:
        shown.length < rows.length ? `--output FILE.csv and --json give all ${plural(rows.length, "row")}.` : undefined,
    },
  ];
}
