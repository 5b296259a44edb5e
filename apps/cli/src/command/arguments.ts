// From the words on the command line to a command and its settings, or to a page of help.
import { quote, suggest, XstatError } from "@x/core";
import { commandNames, GROUPS, loadCommand, version } from "./catalogue.js";
import type { AnyCommand, Flag, Settings } from "./command.js";
import { flagName, flagSections } from "./flags.js";
import { commandHelp, overview } from "./help.js";
import { FlagFault } from "./values.js";

/** A command that is ready to run. */
export interface Invocation {
  readonly group: string;
  readonly name: string;
  readonly command: AnyCommand;
  readonly file: string;
  readonly settings: Settings;
  /** Every flag that the command has, the shared ones too. */
  readonly flags: Readonly<Record<string, Flag>>;
}

const HELP = ["--help", "-h", "help"];

function misuse(reason: string): XstatError {
  return new XstatError("invalid-option", reason);
}

/** The invocation, or the text to print instead. */
export function readArguments(words: readonly string[]): Invocation | string {
  const [group, name, ...rest] = words[0] === "help" && words.length > 1 ? [...words.slice(1), "--help"] : words;
  const groups = Object.keys(GROUPS);
  if (group === undefined || HELP.includes(group)) return overview(groups);
  if (group === "--version" || group === "-V") return `${version()}\n`;
  const advise = (word: string, known: readonly string[]): string => {
    const meant = groups.filter((one) => commandNames(one).includes(word)).map((one) => quote(`${one} ${word}`));
    return meant.length > 0 ? `Did you mean ${meant.join(" or ")}?` : suggest(word, known);
  };
  if (!groups.includes(group)) throw misuse(`there is no group of commands ${quote(group)}. ${advise(group, groups)}`);
  if (name === undefined || HELP.includes(name)) return overview([group]);
  const names = commandNames(group);
  if (!names.includes(name)) throw misuse(`${group} has no command ${quote(name)}. ${advise(name, names)}`);

  const [command, path] = [loadCommand(group, name), `${group} ${name}`];
  if (rest.includes("--help") || rest.includes("-h")) return commandHelp(path, command);
  const flags: Record<string, Flag> = Object.assign({}, ...Object.values(flagSections(command)));
  const { given, files } = sortWords(rest, flags, path);
  const [file, stray] = files;
  if (file === undefined)
    throw misuse(`name the file to read, or - for standard input. For example: xstat ${path} ${command.example}`);
  if (stray !== undefined)
    throw misuse(
      `one file is read, but ${quote(stray)} follows ${quote(file)}. Write lists with commas and no spaces, and put quotes around a value with spaces.`,
    );
  const settings = Array.from(given, ([option, texts]) => [option, flagValue(option, flags[option], texts)]);
  return { group, name, command, file, flags, settings: Object.fromEntries(settings) };
}

/** The texts given to each flag, by option, and the other words. After `--`, every word is a file. */
function sortWords(
  words: readonly string[],
  flags: Invocation["flags"],
  path: string,
): { given: Map<string, string[]>; files: string[] } {
  const options = new Map(Object.keys(flags).map((option) => [flagName(option), option]));
  const [given, files, left] = [new Map<string, string[]>(), [] as string[], [...words]];
  for (let word = left.shift(); word !== undefined; word = left.shift()) {
    if (word === "--") files.push(...left.splice(0));
    else if (word === "-" || !word.startsWith("-")) files.push(word);
    else {
      const [flag, attached] = word.split(/=(.*)/s) as [string, string?];
      const option = options.get(flag);
      if (option === undefined) throw unknownFlag(flag, [...options.keys()], path);
      if (!flags[option].value && attached !== undefined) throw misuse(`${flag} takes no value. Give it alone.`);
      const text = flags[option].value ? (attached ?? left.shift()) : "";
      if (text === undefined || /^--[a-z]/.test(text))
        throw misuse(`${flag} needs a value after it. See xstat ${path} --help.`);
      given.set(option, [...(given.get(option) ?? []), text]);
    }
  }
  return { given, files };
}

function unknownFlag(flag: string, known: readonly string[], path: string): XstatError {
  const bare = (name: string): string => name.replace(/^-+/, "");
  const advice = suggest(bare(flag), known.map(bare));
  const remedy = advice.startsWith("Did") ? advice.replace(/"([^"]+)"/g, "--$1") : `See xstat ${path} --help.`;
  return misuse(`${path} has no flag ${flag}. ${remedy}`);
}

/** The value of an option from the texts that its flag was given. */
function flagValue(option: string, { value, parse = (text) => text, join }: Flag, texts: readonly string[]): unknown {
  if (!value) return true;
  try {
    if (!join && texts.length > 1) throw new FlagFault("is given twice. Give it once.");
    return join ? join(texts.map(parse)) : parse(texts[0]);
  } catch (error) {
    throw error instanceof FlagFault ? misuse(`${flagName(option)} ${error.message}`) : error;
  }
}
