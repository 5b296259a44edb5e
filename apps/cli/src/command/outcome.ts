// From the library's results to what the user is given: the JSON, and the document that each medium renders.
import type { Result, Variable, Warning } from "@x/core";
import type { Rows } from "../input/rows.js";
import type { Document, Section } from "../report/report.js";
import type { Analysis, Task } from "../work/task.js";
import type { Invocation } from "./arguments.js";
import type { AnyCommand, Context, Settings } from "./command.js";
import { withFlags } from "./flags.js";
import { GROUP } from "./prepare.js";

/** The results in the command line's words: one for all rows, or one for each group of `--by`. */
interface Outcome {
  /** Those about the file and the grouping. */
  readonly warnings: readonly Warning[];
  readonly parts: readonly {
    readonly group?: string;
    readonly heading?: string;
    readonly result: Result;
    readonly context: Context<Settings, unknown>;
  }[];
}

export function toOutcome(
  { settings, flags }: Invocation,
  task: Task,
  rows: Rows | undefined,
  analysis: Analysis,
): Outcome {
  const shown = (warnings: readonly Warning[]): Warning[] =>
    warnings.map((one) => ({ ...one, message: withFlags(one.message, flags) }));
  const reworded = (result: Result): Result => ({
    ...result,
    ...(groupsOf(result) && { groups: groupsOf(result)?.map(reworded) }),
    warnings: shown(result.warnings),
  });
  const label = (column: string, level: string): string => rows?.valueLabels?.get(column)?.get(level) ?? level;
  return {
    warnings: shown([...(rows?.warnings ?? []), ...analysis.warnings]),
    parts: analysis.parts.map(({ group, data, result }) => ({
      group,
      heading: group === undefined ? undefined : `${task.by?.name} = ${label(GROUP, group)}`,
      result: reworded(result),
      context: { data, options: task.options, settings, label },
    })),
  };
}

export function toJson({ parts, warnings }: Outcome): object {
  const [{ group, result }] = parts;
  if (group === undefined) return { ...result, warnings: [...warnings, ...result.warnings] };
  const groups = parts.map((part) => ({ group: part.group, ...part.result }));
  return { method: result.method, n: groups.reduce((total, { n }) => total + n, 0), groups, warnings };
}

export function toDocument(command: AnyCommand, { parts, warnings }: Outcome): Document {
  const section = ({ result, context, heading }: Outcome["parts"][number]): Section => ({
    ...command.report(withLabels(result, context.label), context),
    heading,
    warnings: result.warnings,
  });
  const [{ result: whole, context }] = parts;
  const ownGroups = command.heading && groupsOf(whole);
  if (!ownGroups) return { title: whole.method, warnings, sections: parts.map(section) };
  return {
    title: whole.method,
    warnings: [...warnings, ...whole.warnings],
    sections: ownGroups.map((result) => section({ result, context, heading: command.heading?.(result, context) })),
  };
}

/** The results for groups that the library made itself. */
function groupsOf({ groups }: Result & { groups?: unknown }): readonly Result[] | undefined {
  return Array.isArray(groups) && groups.every((group) => Array.isArray(group?.warnings)) ? groups : undefined;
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
