import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile, findKernels, members, ROOT } from "./compile.js";

test.each(findKernels())("$target is what its source compiles to", async ({ source, target }) => {
  const stored = readFileSync(join(ROOT, target), "utf8").replaceAll("\r\n", "\n");
  expect(stored === (await compile(source)), "run `npm run simd`").toBe(true);
});

test("every compiled module has a source", () => {
  const stored = members()
    .map((member) => `${member}/src/compiled`)
    .filter((folder) => existsSync(join(ROOT, folder)))
    .flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`));
  expect(stored).toEqual(findKernels().map(({ target }) => target));
});
