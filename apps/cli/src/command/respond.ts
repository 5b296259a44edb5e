import { XstatError } from "@x/core";
import { FileError } from "../input/file-error.js";
import { printable } from "../report/format.js";
import { type Invocation, readArguments } from "./arguments.js";
import { withFlags } from "./flags.js";
import { run } from "./run.js";

/** The exit status, with the text for standard output if that is 0, and else the one message for standard error. */
interface Response {
  readonly status: 0 | 1 | 2;
  readonly pieces: Iterable<string>;
}

/** Does all that the words after `xstat` ask, but for printing. */
export async function respond(words: readonly string[]): Promise<Response> {
  let invocation: Invocation | undefined;
  try {
    const parsed = readArguments(words);
    if (typeof parsed === "string") return { status: 0, pieces: [parsed] };
    invocation = parsed;
    return { status: 0, pieces: await run(invocation, words) };
  } catch (error) {
    const { status, text } = explain(error, invocation);
    return { status, pieces: [`xstat: ${printable(text)}\n`] };
  }
}

function explain(error: unknown, invocation: Invocation | undefined): { status: 1 | 2; text: string } {
  const fault = error instanceof FileError ? error.fault : error;
  if (!(fault instanceof XstatError)) {
    if (process.env.XSTAT_DEBUG) throw error;
    const text = `the analysis failed: ${(error as Error).message}. This is a fault of xstat or a limit of the machine, not of your file.`;
    return { status: 1, text };
  }
  const isAboutData =
    fault.code !== "invalid-option" || fault.place.column !== undefined || /^[a-z]/.test(fault.reason);
  const file = error instanceof FileError ? error.file : fault.code === "invalid-option" ? undefined : invocation?.file;
  const where = file === undefined || !isAboutData ? "" : `${file === "-" ? "standard input" : file}: `;
  return { status: 2, text: where + withFlags(fault.message, invocation?.flags ?? {}) };
}
