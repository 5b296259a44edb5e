import { closeSync, openSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { quote, suggest, XstatError } from "@x/core";
import { BIG, isTerminal, readChunks } from "../system/descriptor.js";
import { type Bytes, peek, startsWith } from "./bytes.js";
import { unreadable } from "./limits.js";

const EXAMPLE = "example:";

/** The path on disk of a file as the user names it. `example:NAME` is a data set that ships with the command. */
export function locate(file: string): string {
  if (!file.startsWith(EXAMPLE)) return file;
  // Once built, this code lies directly in dist/.
  const folder = join(import.meta.dirname, "../data");
  const [name, known] = [file.slice(EXAMPLE.length), readdirSync(folder).filter((entry) => entry !== "README.md")];
  if (known.includes(name)) return join(folder, name);
  throw new XstatError("invalid-option", `there is no example ${quote(name)}. ${suggest(name, known)}`);
}

/** The bytes of a file or of standard input, with any gzip or zip around them taken off. */
export async function openBytes(file: string): Promise<Bytes> {
  let bytes = await openRaw(file);
  for (let depth = 0; startsWith(bytes, "\x1f\x8b") || (startsWith(bytes, "PK") && bytes.head[2] < 8); depth++) {
    if (depth === 4) throw unreadable("it is compressed over and over. Unpack it first.");
    const { gunzip, unzip } = await import("./unpack.js");
    bytes = bytes.head[0] === 0x1f ? await gunzip(bytes) : await unzip(bytes);
    if (bytes.parts) break;
  }
  return bytes;
}

function* readFile(path: string): Generator<Buffer> {
  const descriptor = openSync(path, "r");
  try {
    yield* readChunks(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

async function openRaw(file: string): Promise<Bytes> {
  if (file === "-" && isTerminal(0)) throw unreadable("nothing is piped in. Pipe the data to xstat, or name a file.");
  const path = locate(file);
  try {
    if (file === "-") return await peek(readChunks(0), { name: "" });
    const stats = statSync(path, BIG);
    const about = { name: basename(path), ...(stats.isFile() && { size: Number(stats.size), path }) };
    return await peek(readFile(path), about);
  } catch (error) {
    const reasons: Record<string, string> = {
      ENOENT: "there is no such file. Check the name and the folder.",
      EISDIR: "this is a folder. Name a file in it.",
      EACCES: "you may not read this file. Check its permissions.",
    };
    throw unreadable(
      reasons[(error as NodeJS.ErrnoException).code ?? ""] ?? `it cannot be opened (${(error as Error).message}).`,
    );
  }
}
