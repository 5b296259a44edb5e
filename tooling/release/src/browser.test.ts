// Each library, bundled from its tarball, in headless Chromium.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { markdownTable } from "@x/pages";
import { describe, expect, test } from "vitest";
import { bundle, gzippedKilobytes } from "./bundle.js";
import { launchChromium, openSite } from "./chromium.js";
import { KNOWN } from "./known.js";
import { LIBRARIES, pack } from "./members.js";
import { projectWith, ROOT, scratchFolder, shell } from "./shell.js";

const scratch = scratchFolder();
const project = projectWith(
  scratch,
  LIBRARIES.map((library) => pack(`packages/${library}`, scratch)),
);
const browser = await launchChromium();
const SOURCES = Object.fromEntries(
  LIBRARIES.map((name) => [`@x/${name}`, join(ROOT, "packages", name, "src/index.ts")]),
);

describe.each(LIBRARIES)("@x/%s", (library) => {
  const { name, call, value } = KNOWN[library];
  const computing = (show) => bundle(`import { ${name} } from "@x/${library}"; ${show}(${call});`, project);
  const page = '<!doctype html><link rel="icon" href="data:,"><script type="module" src="main.js"></script>';
  const show = '((value) => document.body.append(Object.assign(document.createElement("p"), { textContent: value })))';
  const inWorker = `new Worker("worker.js", { type: "module" }).onmessage = ({ data }) => ${show}(data);`;

  test.each([
    ["a page", { "main.js": computing(show) }, {}],
    ["a worker", { "main.js": inWorker, "worker.js": computing("postMessage") }, {}],
    [
      "a page that forbids WebAssembly",
      { "main.js": computing(show) },
      { "content-security-policy": "script-src 'self'" },
    ],
  ])("computes a known result in %s", async (_, scripts, headers) => {
    const [tab, faults] = await openSite(browser, { files: { "index.html": page, ...scripts }, headers });
    expect(faults).toEqual([]);
    expect(Number(await tab.textContent("p"))).toBeNear(value, 1e-9);
    await tab.close();
  });

  test("gives a bundler no more than one export needs", () => {
    // From the sources a bundler leaves out each file that is not reached, whatever it does on loading.
    const names = JSON.parse(shell(`node -p "JSON.stringify(Object.keys(require('@x/${library}')))"`, project));
    const heavy = names.flatMap((one) => {
      const [shipped, needed] = [undefined, SOURCES].map(
        (alias) => bundle(`export { ${one} } from "@x/${library}";`, project, alias).length,
      );
      return shipped > 1.05 * needed + 500 ? [`${one}: ${shipped} bytes, and needs ${needed}`] : [];
    });
    expect(heavy).toEqual([]);
  });
});

test("docs/install.md states each package's size to a tenth", () => {
  const size = (names, library) => gzippedKilobytes(bundle(`export ${names} from "@x/${library}";`, project));
  const rows = LIBRARIES.map((library) => {
    const { name } = KNOWN[library];
    return [`\`@x/${library}\``, size("*", library).toFixed(0), `\`${name}\``, size(`{ ${name} }`, library).toFixed(1)];
  });
  const table = markdownTable(["Package", "All of it, kB", "One function", "kB"], rows);
  const lines = readFileSync(join(ROOT, "docs/install.md"), "utf8").split("\n");
  for (const [label, whole, , one] of rows) {
    const stated = lines.find((line) => line.startsWith(`| ${label} |`))?.split("|") ?? [];
    expect([Number(stated[2]), Number(stated[4])], `The table should read:\n${table}\n`).toBeNear(
      [+whole, +one],
      0.1,
      0.1,
    );
  }
});
