// Runs the examples in the libraries' comments and in the docs, against what is built.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { loadPackages, runClaims } from "./claims.js";
import { ROOT, readSources } from "./sources.js";

const packages = await loadPackages();
const exported = Object.assign({}, ...Object.values(packages));

function claim(actual, expected) {
  if ([expected].flat(9).every((value) => typeof value === "number")) expect(actual).toBeNear(expected, 1e-9, 1e-12);
  else expect(actual).toEqual(expected);
}

const examples = [...readSources()]
  .filter(([path]) => path.startsWith("packages/"))
  .flatMap(([, text]) => [
    ...text.matchAll(/@example\n((?: \*(?!\/).*\n)+) \*\/\nexport (?:function\*?|class|const) (\w+)/g),
  ])
  .map(([, block, name]) => [name, block.replace(/^ \* ?/gm, "")]);

test.each(examples)("the example of %s holds", (_, code) => {
  expect(code).toContain("// =>");
  runClaims(code, { ...exported, claim });
});

test("every exported function has an example", () => {
  const shown = new Set(examples.map(([name]) => name));
  expect(Object.keys(exported).filter((name) => typeof exported[name] === "function" && !shown.has(name))).toEqual([]);
});

const scratch = mkdtempSync(join(tmpdir(), "xstat-docs-"));
afterAll(() => rmSync(scratch, { recursive: true }));
const pages = [
  "README.md",
  "apps/cli/README.md",
  ...Object.keys(packages).map((name) => `packages/${name.split("/")[1]}/README.md`),
  ...readdirSync(join(ROOT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];

const blocks = (text, language) =>
  Array.from(text.matchAll(new RegExp(`^\`{3}${language}\\n([\\s\\S]*?)^\`{3}`, "gm")), ([, code]) => code);

/** Whether a link's file exists and has the heading, in the form that GitHub gives to anchors. */
function leadsSomewhere(page, link) {
  const [file, anchor] = link.split("#");
  const path = join(ROOT, file ? join(dirname(page), file) : page);
  if (!existsSync(path) || !anchor) return existsSync(path);
  const headings = readFileSync(path, "utf8").match(/(?<=^#+ ).*/gm);
  return headings.some(
    (heading) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, "")
        .replaceAll(" ", "-") === anchor,
  );
}

test.each(pages)("the examples and links of %s work", (page) => {
  const text = readFileSync(join(ROOT, page), "utf8");
  const links = new Set(text.replace(/^```[\s\S]*?^```|`[^`\n]*`/gm, "").match(/(?<=\]\()(?!https?:)[^)]+/g));
  expect([...links].filter((link) => !leadsSomewhere(page, link))).toEqual([]);
  for (const code of blocks(text, "js")) runClaims(code, { packages, claim });
  // The only JSON that the docs show is a model file.
  for (const code of blocks(text, "json")) expect(exported.toHmmModelFile(JSON.parse(code))).toEqual(JSON.parse(code));
  const lines = blocks(text, "sh").join("").replaceAll("\\\n", "");
  for (const [, words] of lines.matchAll(/^(?:xstat|npm start --) (.*)$/gm)) {
    const line = `"${process.execPath}" "${join(ROOT, "apps/cli/dist/xstat.js")}" ${words}`;
    const { status, stderr } = spawnSync(line, { shell: true, cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28 });
    expect([words, status, stderr]).toEqual([words, 0, ""]);
  }
});
