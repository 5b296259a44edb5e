#!/usr/bin/env node
import { respond } from "./command/respond.js";
import { print } from "./system/descriptor.js";

void respond(process.argv.slice(2)).then(({ status, pieces }) => {
  try {
    print(status === 0 ? 1 : 2, pieces);
    process.exitCode = status;
  } catch (error) {
    // A reader such as `head` may close the pipe early, which is no failure.
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "EPIPE") print(2, [`xstat: the output could not be written (${code}).\n`]);
    process.exitCode = status || Number(code !== "EPIPE");
  }
  // All is written. Left to end by itself, Node 20 waits for its background compiler, and can wait for ever.
  process.exit();
});
