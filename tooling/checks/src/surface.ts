// All that a user's program can depend on, one promise a line.
import type { DeclaredCommand } from "./commands.js";
import type { Declaration } from "./declarations.js";

export function librarySurface(declarations: readonly Declaration[]): string[] {
  return declarations.flatMap(({ name, text, isExported, members }) => [
    (isExported ? "export " : "") + text,
    ...members.map((member) => `${name} has ${member.text}`).sort(),
  ]);
}

export function commandSurface(commands: readonly DeclaredCommand[]): string[] {
  return commands.flatMap(({ name, sections }) =>
    sections
      .flatMap(([, flags]) => flags)
      .map(({ usage, value, join }) => `${name} ${usage.split(" ")[0]}${value ? " VALUE" : ""}${join ? " ..." : ""}`)
      .sort(),
  );
}
