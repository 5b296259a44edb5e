import type { XstatError } from "@x/core";

/** Bad input, with the file that it concerns. */
export class FileError extends Error {
  constructor(
    readonly file: string,
    readonly fault: XstatError,
  ) {
    super(fault.message);
  }
}
