import { accessSync, constants, existsSync, fstatSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { quote, XstatError } from "@x/core";
import { locate } from "../input/open.js";
import { BIG } from "../system/descriptor.js";
import { stop } from "../work/interrupt.js";

function identity(path: string): string {
  const stats = path === "-" ? fstatSync(0, BIG) : existsSync(path) ? statSync(path, BIG) : undefined;
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Refuses, before any work is done, an output that cannot be written or that is an input or another output. */
export function checkOutputs(outputs: Readonly<Record<string, string>>, inputs: readonly string[]): void {
  const taken = new Map(inputs.map((input) => [identity(locate(input)), "the input"]));
  for (const [option, path] of Object.entries(outputs)) {
    const refuse = (reason: string): never => {
      throw new XstatError("invalid-option", `\`${option}\` cannot write ${quote(path)}: ${reason}`);
    };
    if (path === "-" || path === "") refuse("it needs the name of a file.");
    const clash = taken.get(identity(path));
    if (clash) refuse(`that would replace ${clash}. Choose another name.`);
    if (existsSync(path) && !statSync(path, BIG).isFile()) refuse("that is no ordinary file. Name one.");
    try {
      accessSync(`${dirname(path)}/`, constants.W_OK);
    } catch {
      refuse("its folder does not exist, or may not be written to. Choose another.");
    }
    taken.set(identity(path), `the file of \`${option}\``);
  }
}

/** Writes beside the target and then renames, so that the file appears whole or not at all. */
export async function writeFile(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  const target = existsSync(path) ? realpathSync(path) : path;
  const draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${Math.random().toString(36).slice(2)}.part`);
  const discard = (): void => rmSync(draft, { force: true });
  // Signals have a listener only while there is something to remove: one would delay them through synchronous work.
  process.once("exit", discard).once("SIGINT", stop).once("SIGTERM", stop);
  try {
    const handle = await process.getBuiltinModule("node:fs/promises").open(draft, "wx");
    try {
      for (const piece of pieces) await handle.appendFile(piece);
    } finally {
      await handle.close();
    }
    renameSync(draft, target);
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    throw new XstatError(
      "invalid-option",
      `${quote(path)} could not be written (${code}). Check the folder and the free space.`,
    );
  } finally {
    discard();
    process.off("exit", discard).off("SIGINT", stop).off("SIGTERM", stop);
  }
}
