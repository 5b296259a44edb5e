import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./sources.js";

test("a library is not released without the command, which holds a copy of it", () => {
  const named = readdirSync(join(ROOT, ".changeset"))
    .filter((file) => file.endsWith(".md"))
    .flatMap((file) => readFileSync(join(ROOT, ".changeset", file), "utf8").match(/(?<=^")[^"]+(?=":)/gm) ?? []);
  expect(named.length === 0 || named.includes("@x/cli"), 'Name "@x/cli" in a changeset too').toBe(true);
});
