import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The outcomes of a long run, one file each, so that a run that was stopped can go on. */
export class Records<Value> {
  readonly #folder: string;

  /** They lie under `XSTAT_RESULTS`, or else in a cache under `root`. */
  constructor(root: string, kind: string) {
    this.#folder = join(process.env.XSTAT_RESULTS ?? join(root, "node_modules", ".cache", "xstat"), kind);
    mkdirSync(this.#folder, { recursive: true });
  }

  read(name: string): Value | undefined {
    return existsSync(this.#path(name)) ? JSON.parse(readFileSync(this.#path(name), "utf8")) : undefined;
  }

  write(name: string, value: Value): void {
    writeFileSync(this.#path(name), JSON.stringify(value));
  }

  #path(name: string): string {
    return join(this.#folder, `${name.replace(/[/%]/g, encodeURIComponent)}.json`);
  }
}
