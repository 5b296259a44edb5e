// The commands' declarations, as built.
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { AnyCommand, Flag } from "../../../apps/cli/src/command/command.js";
import { flagName, flagSections } from "../../../apps/cli/src/command/flags.js";
import { ROOT } from "./sources.js";

export interface DeclaredFlag extends Flag {
  /** As in `--seed N`. */
  readonly usage: string;
}

export interface DeclaredCommand {
  /** As in `table square`. */
  readonly name: string;
  readonly command: AnyCommand;
  /** By the headings of the help. The first holds the command's own. */
  readonly sections: readonly (readonly [string, DeclaredFlag[]])[];
}

export function readCommands(): DeclaredCommand[] {
  const folder = join(ROOT, "apps/cli/dist/commands");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".js"));
  return paths.sort().map((path) => {
    const command: AnyCommand = createRequire(import.meta.url)(join(folder, path));
    const sections = Object.entries(flagSections(command)).map(([heading, flags]): [string, DeclaredFlag[]] => [
      heading,
      Object.entries(flags).map(([option, flag]) => ({
        ...flag,
        usage: `${flagName(option)} ${flag.value ?? ""}`.trim(),
      })),
    ]);
    return { name: path.slice(0, -3).replace(/[\\/]/, " "), command, sections };
  });
}
