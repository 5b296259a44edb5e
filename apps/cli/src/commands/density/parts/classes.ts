// Posterior probabilities, for the commands that fit a normal mixture.
import { toNumbers } from "@x/core";
import type { Classification, SampleOptions } from "@x/mixtures";
import type { Flag, Request, Settings, WriteFile } from "../../../command/command.js";
import { toggle } from "../../../command/flags.js";
import { numbersInput } from "../../../command/inputs.js";
import type { Columns, Rows } from "../../../input/rows.js";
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

/** Numbers, where `--output` implies `--classify`. */
export async function classifyingInput<O extends SampleOptions>(
  request: Request<O>,
): Promise<{ rows: Rows; options: Partial<O> }> {
  const { rows, options } = await numbersInput(request);
  return { rows, options: request.settings.output === undefined ? options : { ...options, classify: true } };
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
  function* lines(): Generator<string> {
    yield csvLine(["row", ...headings, "class", "uncertainty", ...names]);
    for (const [i, row] of rows.entries()) {
      const values = columns.map((column) => (Number.isNaN(column[row - 1]) ? null : column[row - 1]));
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
