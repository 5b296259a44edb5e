import { spawnSync } from "node:child_process";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));

/** What npm, pnpm and vitest tell their scripts about this checkout. A user's shell has none of it. */
const INHERITED = /^(npm_(?!config_(.*registry|cafile|.*proxy|cache)$)|pnpm_|VITEST|INIT_CWD$|NODE_(PATH|ENV)$)/i;

export function userEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !INHERITED.test(name));
  const path = (process.env.PATH ?? "").split(":").filter((folder) => !folder.includes("node_modules"));
  return { ...Object.fromEntries(kept), PATH: path.join(":") };
}

/** Runs a command line as a user would, and gives what it prints. Throws with all its output if it fails. */
export function shell(line: string, folder: string, variables: NodeJS.ProcessEnv = {}): string {
  const env = { ...userEnvironment(), npm_config_loglevel: "warn", ...variables };
  const { status, stdout, stderr } = spawnSync(line, {
    cwd: folder,
    env,
    shell: true,
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new Error(`This failed in ${folder}: ${line}\n${stdout}${stderr}`);
  return stdout;
}

/** The quoted path of a program of the workspace's root, or of this package. */
export function tool(name: string, owner: "" | "tooling/release" = ""): string {
  return JSON.stringify(join(ROOT, owner, "node_modules/.bin", name));
}

/** A folder outside the checkout, which is removed after the tests of the calling file. */
export function scratchFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "xstat-release-")));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A new, empty npm project in `parent`, into which `npm install` is given these words. */
export function projectWith(parent: string, words: readonly string[]): string {
  const folder = mkdtempSync(join(parent, "project-"));
  writeFileSync(join(folder, "package.json"), '{ "name": "user", "private": true }\n');
  shell(`npm install --no-audit --no-fund ${words.map((word) => JSON.stringify(word)).join(" ")}`, folder);
  return folder;
}
