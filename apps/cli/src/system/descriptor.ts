// Files and pipes by their descriptors, which needs neither Node's streams nor its pool of threads.
import { fstatSync, readSync, statSync, writeSync } from "node:fs";

const CHUNK_BYTES = 1 << 18;

/** After a plain `stat` of a pipe, Node 20 stops following symbolic links in the next import. One in big integers is safe. */
export const BIG = { bigint: true } as const;

/** Whether standard input (0), output (1) or error (2) is a terminal. Node's own test loads all its streams. */
export function isTerminal(descriptor: 0 | 1 | 2): boolean {
  const stats = fstatSync(descriptor, BIG);
  const isNull = (): boolean => stats.rdev === statSync("/dev/null", { ...BIG, throwIfNoEntry: false })?.rdev;
  return stats.isCharacterDevice() && !isNull() && process.getBuiltinModule("node:tty").isatty(descriptor);
}

/** A pipe that another program has set not to block refuses a transfer until its other end has caught up. */
function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

const ownChunks = new WeakSet<ArrayBufferLike>();
let spareChunk: Buffer | undefined;

/** Gives back a chunk that will not be looked at again. New memory costs more than reading a file into it. */
export function recycle({ buffer }: Buffer): void {
  if (ownChunks.has(buffer)) spareChunk = Buffer.from(buffer);
}

/** The bytes from where the descriptor stands to its end. */
export function* readChunks(descriptor: number): Generator<Buffer> {
  for (let length = CHUNK_BYTES; length === CHUNK_BYTES; ) {
    const chunk = spareChunk ?? Buffer.allocUnsafe(CHUNK_BYTES);
    spareChunk = undefined;
    ownChunks.add(chunk.buffer);
    length = 0;
    for (let read = 1; read > 0 && length < CHUNK_BYTES; length += read)
      read = whenReady(() => readSync(descriptor, chunk, length, CHUNK_BYTES - length, null));
    if (length > 0) yield chunk.subarray(0, length);
  }
}

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += whenReady(() => writeSync(descriptor, bytes, at));
}

/** Writes pieces of text, gathering the short ones. */
function writePieces(descriptor: number, pieces: Iterable<string | Uint8Array>): void {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let length = 0;
  for (const piece of pieces) {
    // A UTF-16 unit takes at most three bytes.
    const most = typeof piece === "string" ? 3 * piece.length : Infinity;
    if (length + most > buffer.length) {
      writeAll(descriptor, buffer.subarray(0, length));
      length = 0;
    }
    if (typeof piece === "string" && most <= buffer.length) length += buffer.write(piece, length);
    else writeAll(descriptor, typeof piece === "string" ? Buffer.from(piece) : piece);
  }
  writeAll(descriptor, buffer.subarray(0, length));
}

/** Writes to standard output (1) or error (2) before it returns. */
export function print(descriptor: 1 | 2, pieces: Iterable<string>): void {
  // Only Node's stream puts text into the encoding of a Windows console.
  if (isTerminal(descriptor))
    for (const piece of pieces) (descriptor === 1 ? process.stdout : process.stderr).write(piece);
  else writePieces(descriptor, pieces);
}

/** The terminal that standard output goes to, if it goes to one. */
export function screen(): { isTTY?: boolean; columns?: number } {
  return isTerminal(1) ? process.stdout : {};
}
