// Moves every package to another npm scope, in all tracked files.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { install, root, run } from "./workspace.js";

const [scope = ""] = process.argv.slice(2);
if (!/^@[a-z0-9][a-z0-9._-]*$/.test(scope)) {
  console.error("Give the new scope, as in: npm run rescope -- @acme");
  process.exit(2);
}
const present = JSON.parse(readFileSync(join(root, "packages/core/package.json"), "utf8")).name.replace("core", "");
const paths = execFileSync("git", ["grep", "-IlzF", present], { cwd: root, encoding: "utf8" }).split("\0");
for (const path of paths.filter(Boolean).map((name) => join(root, name))) {
  writeFileSync(path, readFileSync(path, "utf8").replaceAll(present, `${scope}/`));
}
install();
// The imports sort and wrap differently under another name.
run("biome check --write .", { quiet: true });
