import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync, writeSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/**
 * Runs a command line in the root, and ends the process if it fails. A quiet run shows its output only then.
 * @param {string} line
 * @param {{ quiet?: boolean }} [options]
 * @returns {void}
 */
export function run(line, { quiet = false } = {}) {
  const env = {
    ...process.env,
    PATH: join(root, "node_modules", ".bin") + delimiter + process.env.PATH,
    npm_config_loglevel: "warn",
    TURBO_TELEMETRY_DISABLED: "1",
    TURBO_NO_UPDATE_NOTIFIER: "1",
  };
  // Standard input is left alone: it may hold the user's data.
  const output = quiet ? "pipe" : "inherit";
  const done = spawnSync(line, { cwd: root, env, shell: true, stdio: ["ignore", output, output], encoding: "utf8" });
  if (done.status === 0) return;
  writeSync(2, `${done.stdout ?? ""}${done.stderr ?? ""}This step failed: ${line}\n`);
  process.exit(1);
}

/**
 * The latest change at or below a path.
 * @param {string} path
 * @returns {number}
 */
function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => lastChange(join(path, name))));
}

/**
 * Runs a step unless its stamp is newer than all its inputs.
 * @param {string} name
 * @param {string[]} inputs
 * @param {boolean} force
 * @param {() => void} step
 * @returns {void}
 */
function whenStale(name, inputs, force, step) {
  const stamp = join(root, "node_modules", `.xstat-${name}`);
  if (!force && lastChange(stamp) > Math.max(...inputs.map((input) => lastChange(join(root, input))))) return;
  if (process.stderr.isTTY) writeSync(2, `Preparing xstat (${name})...\r`);
  const started = new Date();
  step();
  writeFileSync(stamp, "");
  utimesSync(stamp, started, started);
  if (process.stderr.isTTY) writeSync(2, "\x1b[K");
}

/**
 * @param {string[]} parents
 * @returns {string[]}
 */
function members(parents) {
  return parents
    .flatMap((parent) => readdirSync(join(root, parent)).map((name) => join(parent, name)))
    .filter((member) => existsSync(join(root, member, "package.json")));
}

/** @returns {void} */
export function install() {
  const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const manifests = [".", ...members(["packages", "apps", "tooling"])].map((member) => join(member, "package.json"));
  // Without scripts, since the root's `prepare` calls this.
  const flags = "--frozen-lockfile --prod=false --ignore-scripts --config.confirm-modules-purge=false";
  whenStale("install", ["pnpm-lock.yaml", ...manifests], false, () =>
    run(`npx -y ${packageManager} install ${flags}`, { quiet: true }),
  );
}

/** @returns {void} */
export function buildCommand() {
  const products = members(["packages", "apps"]);
  const sources = products.flatMap((member) => [join(member, "src"), join(member, "package.json")]);
  const missing = !existsSync(join(root, "apps/cli/dist"));
  whenStale("build", ["pnpm-lock.yaml", "apps/cli/build.js", ...sources], missing, () =>
    run("pnpm --filter @x/cli build", { quiet: true }),
  );
}
