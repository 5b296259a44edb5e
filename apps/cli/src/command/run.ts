import { checkNumber, type Result, type Variable, type Warning, XstatError } from "@x/core";
import { FileError } from "../input/file-error.js";
import type { Rows } from "../input/rows.js";
import { checkOutputs, writeFile } from "../output/files.js";
import { jsonPieces } from "../output/json.js";
import type { Document, Section } from "../report/report.js";
import { renderTerminal } from "../report/terminal.js";
import { screen } from "../system/descriptor.js";
import { interruptibly } from "../work/interrupt.js";
import { ProgressLine } from "../work/progress.js";
import { type Part, runTask, type Task } from "../work/task.js";
import { Threads } from "../work/threads.js";
import type { Invocation } from "./arguments.js";
import { version } from "./catalogue.js";
import type { Context, Settings } from "./command.js";
import { flagName } from "./flags.js";
import { GROUP, prepare } from "./prepare.js";

/** A message with the options that it names shown as flags. */
export function withFlags(message: string, flags: object): string {
  return message.replace(/`([a-z]\w*)`/g, (whole, option: string) =>
    Object.hasOwn(flags, option) ? flagName(option) : whole,
  );
}

/** Runs a command, writes its files, and returns the text to print, in pieces. */
export async function run(invocation: Invocation, words: readonly string[]): Promise<Iterable<string>> {
  const { command, settings, flags } = invocation;
  const outputs = checkDestinations(invocation);
  const threadCount =
    settings.threads === undefined
      ? undefined
      : checkNumber("threads", settings.threads, { whole: true, atLeast: 1, atMost: 256 });
  const { task, rows } = await prepare(invocation);
  const analysis = analyse(invocation, task, threadCount, rows);
  const shown = (warnings: readonly Warning[]): Warning[] =>
    warnings.map((one) => ({ ...one, message: withFlags(one.message, flags) }));
  const general = shown([...(rows?.warnings ?? []), ...analysis.warnings]);
  const reworded = (result: Result): Result => ({
    ...result,
    ...(groupsOf(result) && { groups: groupsOf(result)?.map(reworded) }),
    warnings: shown(result.warnings),
  });
  const parts = analysis.parts.map((part): Part => ({ ...part, result: reworded(part.result) }));

  const label = (column: string, level: string): string => rows?.valueLabels?.get(column)?.get(level) ?? level;
  const contextOf = ({ data }: Part): Context<Settings, unknown> => ({ data, options: task.options, settings, label });
  await command.write?.(parts[0].result, contextOf(parts[0]), writeFile);
  const json = settings.json ? jsonLine(toJson(parts, general)) : undefined;
  if (json && !outputs.plot && !outputs.report) return json;

  const section = (part: Part, heading?: string): Section => ({
    ...command.report(withLabels(part.result, label), contextOf(part)),
    heading,
    warnings: part.result.warnings,
  });
  const [first] = parts;
  const ownGroups = command.heading && groupsOf(first.result);
  const sections = ownGroups
    ? ownGroups.map((result) => section({ ...first, result }, command.heading?.(result, contextOf(first))))
    : parts.map((part) =>
        section(part, part.group === undefined ? undefined : `${task.by?.name} = ${label(GROUP, part.group)}`),
      );
  const warnings = ownGroups ? [...general, ...first.result.warnings] : general;
  const document: Document = { title: first.result.method, warnings, sections };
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

/** The results for groups that the library made itself. */
function groupsOf({ groups }: Result & { groups?: unknown }): readonly Result[] | undefined {
  return Array.isArray(groups) && groups.every((group) => Array.isArray(group?.warnings)) ? groups : undefined;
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
): ReturnType<typeof runTask> {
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

function toJson(parts: readonly Part[], warnings: readonly Warning[]): object {
  const [{ group, result }] = parts;
  if (group === undefined) return { ...result, warnings: [...warnings, ...result.warnings] };
  const groups = parts.map((part) => ({ group: part.group, ...part.result }));
  return { method: result.method, n: groups.reduce((total, { n }) => total + n, 0), groups, warnings };
}

function withLabels(
  result: Result & { variables?: readonly Variable[] },
  label: Context<Settings, unknown>["label"],
): Result {
  if (!Array.isArray(result.variables) || !result.variables[0]?.levels) return result;
  const variables = result.variables.map((variable: Variable) => ({
    ...variable,
    levels: variable.levels.map((level) => label(variable.name, level)),
  }));
  return { ...result, variables } as Result;
}
