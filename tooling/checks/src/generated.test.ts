// The record of the public surface, and the references. `npm run renew` writes them.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { apiReferences } from "./api-reference.js";
import { commandReference } from "./command-reference.js";
import { readCommands } from "./commands.js";
import { LIBRARIES, readDeclarations } from "./declarations.js";
import { ROOT } from "./sources.js";
import { commandSurface, librarySurface } from "./surface.js";

const RENEW = "Run `npm run renew`, and commit what it writes";
const BREAK =
  "These promises are gone or changed, which breaks users' programs. Restore them. Only if every such program still works, as when a type is widened, delete the lines from the file by hand";

const commands = readCommands();
const surfaces = [
  ["commands", commandSurface(commands)],
  ...LIBRARIES.map((library) => [library, librarySurface(readDeclarations(library))]),
];

test.each(surfaces)("surface/%s.txt holds all that is public, and no line of it is broken", async (name, lines) => {
  const path = join(ROOT, "tooling/checks/surface", `${name}.txt`);
  const promised = existsSync(path) ? readFileSync(path, "utf8").trimEnd().split("\n") : [];
  expect(
    promised.filter((line) => !lines.includes(line)),
    BREAK,
  ).toEqual([]);
  await expect(`${lines.join("\n")}\n`, RENEW).toMatchFileSnapshot(path);
});

test.each([["commands", commandReference(commands)], ...apiReferences()])(
  "docs/reference/%s.md is up to date",
  (name, page) => expect(page, RENEW).toMatchFileSnapshot(join(ROOT, "docs/reference", `${name}.md`)),
);
