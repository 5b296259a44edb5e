import { runInThisContext } from "node:vm";
import { isTerminal, print } from "../system/descriptor.js";

/** Ends the process as Ctrl-C asks. Listeners to `exit` remove what is half done. */
export function stop(): never {
  print(2, [`${isTerminal(2) ? "\r\x1b[K" : ""}xstat: stopped.\n`]);
  process.exit(130);
}

/** Runs synchronous work so that Ctrl-C stops it at once. A signal's listener would have to wait for its end. */
export function interruptibly<T>(work: () => T): T {
  // Only a script can be stopped so. It finds the work in a global, since a context of its own is slow to make.
  Object.assign(globalThis, { xstatWork: work });
  try {
    return runInThisContext("xstatWork()", { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") stop();
    throw error;
  } finally {
    Reflect.deleteProperty(globalThis, "xstatWork");
  }
}
