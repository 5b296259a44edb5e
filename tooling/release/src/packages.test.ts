// Each library, packed and installed with only its own dependencies.
import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { KNOWN } from "./known.js";
import { LIBRARIES, pack, packWithDependencies } from "./members.js";
import { projectWith, scratchFolder, shell, tool } from "./shell.js";

const scratch = scratchFolder();

describe.each(LIBRARIES)("@x/%s", (library) => {
  const { name, call, value } = KNOWN[library];
  const imported = `import { ${name} } from "@x/${library}";`;
  let project = "";
  beforeAll(() => {
    project = projectWith(scratch, packWithDependencies(`packages/${library}`, scratch));
  });

  test.each([
    ["ESM", "use.mjs", imported],
    ["CommonJS", "use.cjs", `const { ${name} } = require("@x/${library}");`],
  ])("works from %s", (_, file, head) => {
    writeFileSync(join(project, file), `${head}\nconsole.log(${call});`);
    expect(Number(shell(`node ${file}`, project))).toBeNear(value, 1e-9);
  });

  test.each(["node16", "bundler"])("is typed in strict TypeScript that resolves as %s", (moduleResolution) => {
    // The second call would pass if the types were `any`.
    const source = `${imported}\nexport const value: number | null = ${call};\n// @ts-expect-error\n${name}(true, true);\n`;
    const files = moduleResolution === "node16" ? ["use.mts", "use.cts"] : ["use.ts"];
    for (const file of files) writeFileSync(join(project, file), source);
    const module = moduleResolution === "node16" ? "node16" : "esnext";
    const compilerOptions = { strict: true, noEmit: true, module, moduleResolution, lib: ["es2022"], types: [] };
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
    expect(shell(tool("tsc"), project)).toBe("");
  });

  test("ships its build, README and licence, and no more", () => {
    const files = readdirSync(join(project, "node_modules/@x", library));
    expect(files.filter((file) => file !== "CHANGELOG.md").sort()).toEqual([
      "LICENSE",
      "README.md",
      "dist",
      "package.json",
    ]);
    expect(existsSync(join(project, "node_modules/@x/cli"))).toBe(false);
  });

  test("is clean in publint and arethetypeswrong", () => {
    const tarball = JSON.stringify(pack(`packages/${library}`, scratch));
    expect(shell(`${tool("publint", "tooling/release")} run ${tarball} --strict`, scratch)).toContain("All good");
    expect(shell(`${tool("attw", "tooling/release")} ${tarball} --no-definitely-typed`, scratch)).toContain(
      "No problems found",
    );
  });
});
