import { checkNumber, XstatError } from "@x/core";
import { FileError } from "../input/file-error.js";
import type { Rows } from "../input/rows.js";
import { checkOutputs, writeFile } from "../output/files.js";
import { jsonPieces } from "../output/json.js";
import { renderTerminal } from "../report/terminal.js";
import { screen } from "../system/descriptor.js";
import { interruptibly } from "../work/interrupt.js";
import { ProgressLine } from "../work/progress.js";
import { type Analysis, runTask, type Task } from "../work/task.js";
import { Threads } from "../work/threads.js";
import type { Invocation } from "./arguments.js";
import { version } from "./catalogue.js";
import { toDocument, toJson, toOutcome } from "./outcome.js";
import { prepare } from "./prepare.js";

/** Runs a command, writes its files, and returns the text to print, in pieces. */
export async function run(invocation: Invocation, words: readonly string[]): Promise<Iterable<string>> {
  const { command, settings } = invocation;
  const outputs = checkDestinations(invocation);
  const threadCount =
    settings.threads === undefined
      ? undefined
      : checkNumber("threads", settings.threads, { whole: true, atLeast: 1, atMost: 256 });
  const { task, rows } = await prepare(invocation);
  const analysis = analyse(invocation, task, threadCount, rows);
  const outcome = toOutcome(invocation, task, rows, analysis);
  const [first] = outcome.parts;
  await command.write?.(first.result, first.context, writeFile);
  const json = settings.json ? jsonLine(toJson(outcome)) : undefined;
  if (json && !outputs.plot && !outputs.report) return json;

  const document = toDocument(command, outcome);
  if (outputs.plot) {
    const { renderPicture } = await import("../figure/picture.js");
    await writeFile(outputs.plot, [await renderPicture(document, /\.png$/i.test(outputs.plot) ? "png" : "svg")]);
  }
  if (outputs.report) {
    const { renderHtml } = await import("../report/html.js");
    await writeFile(outputs.report, [renderHtml(document, { words, version: version() })]);
  }
  const written = Object.values(outputs).map((path) => `Wrote ${path}\n`);
  return json ?? [renderTerminal(document, screen()), ...(written.length > 0 ? ["\n", ...written] : [])];
}

function* jsonLine(result: object): Generator<string> {
  yield* jsonPieces(result);
  yield "\n";
}

function checkDestinations({ file, flags, settings, command }: Invocation): Record<string, string> {
  const given = Object.keys(flags).filter((option) => settings[option] !== undefined);
  const outputs = Object.fromEntries(
    given.filter((option) => flags[option].role === "output").map((option) => [option, String(settings[option])]),
  );
  const refuse = (reason: string): never => {
    throw new XstatError("invalid-option", reason);
  };
  if (outputs.plot !== undefined && !/\.(svg|png)$/i.test(outputs.plot))
    refuse("`plot` needs a file name that ends in .svg or .png.");
  if (outputs.report !== undefined && !/\.html?$/i.test(outputs.report))
    refuse("`report` needs a file name that ends in .html.");
  const own = Object.keys(outputs).find((option) => option in command.flags);
  if (own && settings.by !== undefined && !command.ownsBy)
    refuse(`\`${own}\` writes one result, so it does not go with \`by\`. Use \`subset\` for each group.`);
  checkOutputs(outputs, [
    file,
    ...given.filter((option) => flags[option].load).map((option) => String(settings[option])),
  ]);
  return outputs;
}

function analyse(
  { group, name, command, file }: Invocation,
  task: Task,
  threadCount: number | undefined,
  rows?: Rows,
): Analysis {
  const [threads, progress] = [new Threads({ group, name }, task, threadCount), new ProgressLine()];
  try {
    return interruptibly(() => runTask(command, task, { scheduler: threads.scheduler, onProgress: progress.update }));
  } catch (error) {
    if (!(error instanceof XstatError)) throw error;
    const { row, column } = error.place;
    throw new FileError(
      file,
      row === undefined || !rows ? error : new XstatError(error.code, error.reason, rows.place(row - 1, column)),
    );
  } finally {
    progress.clear();
    threads.stop();
  }
}
