import { wrap } from "../report/terminal.js";
import { screen } from "../system/descriptor.js";
import { commandNames, GROUPS, loadCommand } from "./catalogue.js";
import type { AnyCommand } from "./command.js";
import { flagName, flagSections } from "./flags.js";

/** The commands of some groups, a line each. */
export function overview(groups: readonly string[]): string {
  const lists = groups.flatMap((group) => [
    `${group}: ${GROUPS[group]}`,
    ...commandNames(group).map((name) => `  ${name.padEnd(20)}${loadCommand(group, name).summary}`),
    "",
  ]);
  const more = "xstat <group> <command> --help shows a command's flags, and an example that runs.";
  return ["Usage: xstat <group> <command> <file> [flags]", "", ...lists, more, ""].join("\n");
}

/** A command's page of help. `path` is its group and name. */
export function commandHelp(path: string, command: AnyCommand): string {
  const width = Math.max(60, Math.min(120, screen().columns || 100));
  const sections = Object.entries(flagSections(command)).map(([heading, flags]) => ({
    heading,
    entries: Object.entries(flags).map(([option, { help, value }]) => ({
      term: value ? `${flagName(option)} ${value}` : flagName(option),
      help,
    })),
  }));
  const indent = 4 + Math.max(...sections.flatMap(({ entries }) => entries.map(({ term }) => term.length)));
  const paragraphs = [
    [`Usage: xstat ${path} <file> [flags]`],
    wrap(`${command.summary[0].toUpperCase()}${command.summary.slice(1)}.`, width),
    command.details.split("\n").flatMap((line) => wrap(line, width)),
    ...sections.map(({ heading, entries }) => [
      `${heading}:`,
      ...entries.flatMap(({ term, help }) =>
        wrap(help, width - indent).map((line, k) => (k === 0 ? `  ${term}` : "").padEnd(indent) + line),
      ),
    ]),
    ["The file may be - for standard input."],
    ["Example:", `  xstat ${path} ${command.example}`],
  ];
  return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
