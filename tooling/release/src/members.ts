import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, shell, tool } from "./shell.js";

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly dependencies?: Readonly<Record<string, string>>;
}

export const LIBRARIES: string[] = readdirSync(join(ROOT, "packages"));
/** The folders of all that is published. */
export const MEMBERS: string[] = [...LIBRARIES.map((name) => `packages/${name}`), "apps/cli"];

export function manifestOf(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** Packs a member as a publish would, and gives the tarball's path. */
export function pack(member: string, into: string): string {
  const path = join(into, `${member.split("/")[1]}.tgz`);
  if (!existsSync(path)) shell(`${tool("pnpm")} pack --out ${JSON.stringify(path)}`, join(ROOT, member));
  return path;
}

/** The tarballs of a member and of the members that it depends on, and no others. */
export function packWithDependencies(member: string, into: string): string[] {
  const needed = Object.keys(manifestOf(join(ROOT, member)).dependencies ?? {});
  const others = MEMBERS.filter((other) => needed.includes(manifestOf(join(ROOT, other)).name));
  return [...new Set([pack(member, into), ...others.flatMap((other) => packWithDependencies(other, into))])];
}

/** A new git repository with the checkout's files as they stand, and nothing installed or built. */
export function copyRepository(parent: string): string {
  const copy = mkdtempSync(join(parent, "xstat-"));
  const paths = shell("git ls-files -z --cached --others --exclude-standard", ROOT).split("\0");
  for (const path of paths) if (path && existsSync(join(ROOT, path))) cpSync(join(ROOT, path), join(copy, path));
  shell("git init -q -b main && git config user.name xstat && git config user.email xstat@localhost", copy);
  shell("git add -A && git commit -q -m Copy", copy);
  return copy;
}
