import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { AnyCommand } from "./command.js";

/** One group is one package. */
export const GROUPS: Readonly<Record<string, string>> = {
  density: "estimate the distribution of a sample",
  divergence: "compare distributions, and test by divergences",
  table: "test and model contingency tables",
  survey: "estimate and test under a survey design",
  hmm: "fit and run a generator of daily rainfall",
};

// Once built, this code lies directly in dist/, and each file in dist/commands/GROUP/ is a command.
export function commandNames(group: string): string[] {
  return readdirSync(join(import.meta.dirname, "commands", group)).map((file) => file.replace(/\.js$/, ""));
}

export function loadCommand(group: string, name: string): AnyCommand {
  return require(join(import.meta.dirname, "commands", group, `${name}.js`));
}

export function version(): string {
  return JSON.parse(readFileSync(join(import.meta.dirname, "../package.json"), "utf8")).version;
}
