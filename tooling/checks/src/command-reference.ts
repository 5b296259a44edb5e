import { markdownTable } from "@x/pages";
import { GENERATED } from "./api-reference.js";
import type { DeclaredCommand, DeclaredFlag } from "./commands.js";

/** Help is plain text, in which a formula's stars are no emphasis. */
const plain = (text: string): string => text.replace(/[*_<]/g, "\\$&");
const sentence = (text: string): string => `${text[0].toUpperCase()}${plain(text.slice(1))}.`;

function flagTable(flags: readonly DeclaredFlag[]): string {
  return markdownTable(
    ["Flag", "Meaning"],
    flags.map(({ usage, help }) => [`\`${usage}\``, plain(help)]),
  );
}

export function commandReference(commands: readonly DeclaredCommand[]): string {
  const sharedOf = ({ sections }: DeclaredCommand): DeclaredFlag[] => sections.slice(1).flatMap(([, flags]) => flags);
  const shared = commands.map(sharedOf).reduce((most, flags) => (flags.length > most.length ? flags : most));
  const entries = commands.flatMap((declared) => {
    const { name, command, sections } = declared;
    const present = sections.flatMap(([, flags]) => flags.map(({ usage }) => usage.split(" ")[0]));
    const lacking = shared.map(({ usage }) => usage.split(" ")[0]).filter((flag) => !present.includes(flag));
    return [
      `## ${name}`,
      sentence(command.summary),
      plain(command.details),
      `\`\`\`sh\nxstat ${name} ${command.example}\n\`\`\``,
      flagTable(sections[0][1]),
      ...(lacking.length > 0 ? [`It has no \`${lacking.join("` or `")}\`.`] : []),
    ];
  });
  const contents = markdownTable(
    ["Command", "Job"],
    commands.map(({ name, command }) => [`[${name}](#${name.replace(" ", "-")})`, sentence(command.summary)]),
  );
  const usage = "The form is `xstat GROUP COMMAND FILE [flags]`. The file may be `-` for standard input.";
  const parts = ["# Commands", GENERATED, usage, contents, "## Flags of every command", flagTable(shared), ...entries];
  return `${parts.join("\n\n")}\n`;
}
