import { readdirSync } from "node:fs";

/** All that the modules of a folder list as their default export, in the order of the names. */
export async function loadLists<Item extends { readonly name: string }>(folder: URL): Promise<Item[]> {
  const files = readdirSync(folder).filter((file) => !file.includes(".test."));
  const modules = await Promise.all(files.map((file) => import(new URL(file, folder).href)));
  const command = ({ name }: Item): string => name.split(":")[0];
  return modules.flatMap((module): Item[] => module.default ?? []).sort((a, b) => command(a).localeCompare(command(b)));
}

/** Those whose names hold all the words. Ends the process if there is none. */
export function chooseByWords<Item extends { readonly name: string }>(items: Item[], words: string[]): Item[] {
  const chosen = items.filter(({ name }) => words.every((word) => name.includes(word)));
  if (chosen.length > 0) return chosen;
  console.error(`No name holds ${words.join(" and ")}. Give a part of a command's name, or nothing for all.`);
  return process.exit(2);
}
