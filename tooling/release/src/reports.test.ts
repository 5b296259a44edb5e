// The HTML report of every command's example, in headless Chromium.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { launchChromium, openSite } from "./chromium.js";
import { ROOT, scratchFolder, shell } from "./shell.js";

const scratch = scratchFolder();
const browser = await launchChromium();
const xstat = (words) => shell(`node "${join(ROOT, "apps/cli/dist/xstat.js")}" ${words}`, scratch);
const commands = readdirSync(join(ROOT, "apps/cli/dist/commands"), { recursive: true })
  .filter((path) => path.endsWith(".js"))
  .map((path) => path.slice(0, -3).replace("/", " "));

test.each(commands)("the report of %s needs no other file, and fits a desktop and a phone", async (command) => {
  const [, example] = /^Example:\n {2}xstat (.*)$/m.exec(xstat(`${command} --help`));
  xstat(`${example} --report index.html`);
  const files = { "index.html": readFileSync(join(scratch, "index.html"), "utf8") };
  for (const width of [1280, 390]) {
    const [page, faults] = await openSite(browser, { files, width });
    const [pageWidth, figureWidth] = await page.evaluate(() => [
      document.documentElement.scrollWidth,
      Math.max(...Array.from(document.querySelectorAll("svg"), (figure) => figure.getBoundingClientRect().width)),
    ]);
    expect([faults, pageWidth]).toEqual([[], width]);
    expect(figureWidth).toBeGreaterThan(250);
    await page.close();
  }
});
