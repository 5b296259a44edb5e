// The command, installed in each way that needs no registry of ours.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { expectCommandToWork } from "./known.js";
import { copyRepository, manifestOf, pack, packWithDependencies } from "./members.js";
import { projectWith, ROOT, scratchFolder, shell, tool } from "./shell.js";

const scratch = scratchFolder();

test("xstat works from its tarball, which is clean in publint", () => {
  expectCommandToWork(projectWith(scratch, packWithDependencies("apps/cli", scratch)));
  const tarball = JSON.stringify(pack("apps/cli", scratch));
  expect(shell(`${tool("publint", "tooling/release")} run ${tarball} --strict`, scratch)).toContain("All good");
});

test("xstat works from a git URL", () => {
  // Such an install takes the root's manifest for the command's.
  expect(manifestOf(ROOT).dependencies).toEqual(manifestOf(join(ROOT, "apps/cli")).dependencies);
  expectCommandToWork(projectWith(scratch, [`git+${pathToFileURL(copyRepository(scratch))}`]));
});
