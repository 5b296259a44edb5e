import { readFileSync } from "node:fs";

export function markdownRow(cells: readonly unknown[]): string {
  return `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |`;
}

export function markdownTable(header: readonly string[], rows: readonly (readonly unknown[])[]): string {
  return [header, header.map(() => "---"), ...rows].map(markdownRow).join("\n");
}

/** Replaces what lies between `<!-- NAME -->` and `<!-- /NAME -->`, so that a page keeps its prose. */
export function fillRegion(page: string, name: string, content: string): string {
  const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const [start, end] = [page.indexOf(open), page.indexOf(close)];
  if (start < 0 || end < start) throw new Error(`The page lacks the lines ${open} and ${close}. Put them back.`);
  return `${page.slice(0, start)}${open}\n\n${content}\n\n${page.slice(end)}`;
}

/** The text of a file with the named regions filled. */
export function fillPage(path: string, regions: Readonly<Record<string, string>>): string {
  return Object.entries(regions).reduce(
    (page, [name, content]) => fillRegion(page, name, content),
    readFileSync(path, "utf8"),
  );
}
