import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ROOT, userEnvironment } from "./shell.js";

const LOOPBACK = "127.0.0.1";

interface Registry {
  readonly url: string;
  readonly stop: () => void;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Starts an empty verdaccio on loopback. Anyone may publish to it, and it asks no other registry. */
export async function startRegistry(folder: string): Promise<Registry> {
  const address = `${LOOPBACK}:${await freePort()}`;
  const settings = {
    storage: join(folder, "storage"),
    auth: { htpasswd: { file: join(folder, "htpasswd") } },
    web: { enable: false },
    uplinks: {},
    packages: { "**": { access: "$all", publish: "$all" } },
    max_body_size: "100mb",
  };
  const path = join(folder, "verdaccio.json");
  writeFileSync(path, JSON.stringify(settings));
  const program = join(ROOT, "tooling/release/node_modules/verdaccio/bin/verdaccio");
  const server = spawn(process.execPath, [program, "--config", path, "--listen", address], {
    env: userEnvironment(),
    stdio: "ignore",
  });
  const url = `http://${address}/`;
  for (let tries = 0; tries < 600 && server.exitCode === null; tries++) {
    const answer = await fetch(`${url}-/ping`).catch(() => undefined);
    if (answer?.ok) return { url, stop: () => server.kill() };
    await setTimeout(200);
  }
  server.kill();
  throw new Error(`The registry did not start. To see why, run: node ${program} --config ${path}`);
}
