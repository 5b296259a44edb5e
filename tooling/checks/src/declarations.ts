// What a package declares to its users, read from the types that it ships.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ROOT } from "./sources.js";

export const LIBRARIES: string[] = readdirSync(join(ROOT, "packages"));

interface Documented {
  /** The declaration on one line, without comments. */
  readonly text: string;
  readonly comment: string;
}

export interface Member extends Documented {
  /** With `?` if it is optional. */
  readonly name: string;
  readonly type: string;
}

/** For an interface or a class, `text` is only the head. */
export interface Declaration extends Documented {
  readonly name: string;
  readonly kind: "function" | "class" | "constant" | "type";
  /** One that is not can still be reached through one that is. */
  readonly isExported: boolean;
  readonly example?: string;
  readonly members: readonly Member[];
}

const printer = ts.createPrinter({ removeComments: true });

function print(node: ts.Node): string {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return text.replace(/\s+/g, " ").replace(/^declare |;$/g, "");
}

/** An interface or a class up to its opening brace. */
function head(node: ts.InterfaceDeclaration | ts.ClassDeclaration): string {
  const text = node.getSourceFile().text.slice(node.getStart(), node.members.pos - 1);
  return text.replace(/\s+/g, " ").replace(/^declare | $/g, "");
}

function documentation(node: ts.Node): { comment: string; example?: string } {
  const block = ts.getJSDocCommentsAndTags(node).filter(ts.isJSDoc).at(-1)?.getText() ?? "";
  const [comment, example] = block.replace(/^\/\*\*|\*\/$|^ *\*(?!\/) ?/gm, "").split("@example\n");
  return { comment: comment.trim(), example: example?.trimEnd() };
}

function memberOf(node: ts.TypeElement | ts.ClassElement): Member[] {
  if (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private || node.name?.getText().startsWith("#")) return [];
  const text = print(node);
  const type = "type" in node && node.type ? print(node.type as ts.Node) : "";
  const name = text.slice(0, type ? -type.length - 2 : undefined).replace(/^readonly /, "");
  return [{ name, type, text, comment: documentation(node).comment }];
}

export function readDeclarations(library: string): Declaration[] {
  const path = join(ROOT, "packages", library, "dist/index.d.ts");
  const { statements } = ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
  const exported = statements
    .filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) => (exportClause && ts.isNamedExports(exportClause) ? [...exportClause.elements] : []))
    .map(({ name }) => name.text);
  const declared = (node: ts.Statement, name: string, kind: Declaration["kind"], members?: Member[]): Declaration => {
    const text = members ? head(node as ts.InterfaceDeclaration) : print(node);
    return { name, kind, isExported: exported.includes(name), text, members: members ?? [], ...documentation(node) };
  };
  return statements
    .flatMap((node): Declaration[] => {
      if (ts.isFunctionDeclaration(node) && node.name) return [declared(node, node.name.text, "function")];
      if (ts.isTypeAliasDeclaration(node)) return [declared(node, node.name.text, "type")];
      if (ts.isInterfaceDeclaration(node))
        return [declared(node, node.name.text, "type", node.members.flatMap(memberOf))];
      if (ts.isClassDeclaration(node) && node.name) {
        return [declared(node, node.name.text, "class", node.members.flatMap(memberOf))];
      }
      if (!ts.isVariableStatement(node)) return [];
      return [declared(node, node.declarationList.declarations[0].name.getText(), "constant")];
    })
    .sort((a, b) => a.name.localeCompare(b.name, "en"));
}
