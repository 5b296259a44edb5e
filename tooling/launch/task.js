// Runs one of the root's longer scripts on a machine that may have only Node: installs, builds what it needs, and starts it.
import { install, run } from "./workspace.js";

/** @type {Record<string, { builds?: string[], line: string }>} */
const TASKS = {
  bench: { builds: ["@x/bench", "@x/cli"], line: "node tooling/bench/dist/bench.js" },
  calibrate: { builds: ["@x/calibrate"], line: "node tooling/calibrate/dist/calibrate.js" },
  prove: { builds: ["@x/cli..."], line: "pnpm --filter @x/release prove" },
  renew: { builds: ["@x/cli..."], line: "pnpm --filter @x/checks renew" },
  "version-packages": { line: "changeset version" },
  "publish-packages": { builds: ["@x/cli..."], line: "changeset publish" },
};

const [name, ...words] = process.argv.slice(2);
const { builds = [], line } = TASKS[name];
install();
if (builds.length > 0) run(`turbo run build ${builds.map((one) => `--filter=${one}`).join(" ")}`, { quiet: true });
run([line, ...words.map((word) => JSON.stringify(word))].join(" "));
