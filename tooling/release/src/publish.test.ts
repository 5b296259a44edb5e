// The steps of docs/releasing.md, on a copy, against a registry on loopback. Each test goes on from the one before.
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { expectCommandToWork, KNOWN } from "./known.js";
import { copyRepository, MEMBERS, manifestOf } from "./members.js";
import { startRegistry } from "./registry.js";
import { projectWith, scratchFolder, shell } from "./shell.js";

const scratch = scratchFolder();
const registry = await startRegistry(scratch);
afterAll(registry.stop);
const copy = copyRepository(scratch);

const SCOPES = ["@x/", "@rehearsal/"].map((scope) => scope.slice(0, -1));
const toLoopback = SCOPES.map((scope) => `${scope}:registry=${registry.url}`);
appendFileSync(join(copy, ".npmrc"), [...toLoopback, `${registry.url.slice(5)}:_authToken=rehearsal\n`].join("\n"));

const versions = () => MEMBERS.map((member) => manifestOf(join(copy, member)).version);
const installed = (...names) => projectWith(scratch, [...toLoopback.map((setting) => `--${setting}`), ...names]);

function version() {
  shell("npm run version-packages && git add -A && git commit -q --allow-empty -m Version", copy);
}

function publish() {
  shell("npm run publish-packages", copy, { npm_config_registry: registry.url });
  for (const { name, version } of MEMBERS.map((member) => manifestOf(join(copy, member)))) {
    const published = JSON.parse(shell(`npm view ${name} --json`, copy));
    expect([name, published.version, published.dist.tarball]).toEqual([
      name,
      version,
      expect.stringContaining(registry.url),
    ]);
    expect(JSON.stringify(published.dependencies ?? {})).not.toContain("workspace:");
  }
}

function expectSurveyToWork(project, scope) {
  const { name, call, value } = KNOWN.survey;
  writeFileSync(join(project, "use.mjs"), `import { ${name} } from "${scope}/survey";\nconsole.log(${call});`);
  expect(Number(shell("node use.mjs", project))).toBeNear(value, 1e-9);
}

test("a package's first version is 0.1.0, with a changelog", () => {
  const firsts = MEMBERS.filter((_, i) => versions()[i] === "0.0.0");
  version();
  expect(versions()).not.toContain("0.0.0");
  for (const member of firsts) expect(readFileSync(join(copy, member, "CHANGELOG.md"), "utf8")).toContain("## 0.1.0");
});

test("what is published installs and works", () => {
  publish();
  const project = installed("@x/survey", "@x/cli");
  expectSurveyToWork(project, SCOPES[0]);
  expectCommandToWork(project);
});

test("versions are independent", () => {
  const before = versions();
  writeFileSync(join(copy, ".changeset/mend.md"), '---\n"@x/hmm": patch\n"@x/cli": patch\n---\n\nMend something.\n');
  version();
  expect(MEMBERS.filter((_, i) => versions()[i] !== before[i])).toEqual(["packages/hmm", "apps/cli"]);
  publish();
});

test("the packages publish under another scope", () => {
  shell(`npm run rescope -- ${SCOPES[1]} && git commit -q -a -m Rescope`, copy);
  publish();
  const project = installed("@rehearsal/survey", "@rehearsal/cli");
  expectSurveyToWork(project, SCOPES[1]);
  expectCommandToWork(project);
});
