// npm runs this when it installs xstat from a git URL, and pnpm after an install by hand.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { buildCommand, install, root } from "./workspace.js";

if (!existsSync(join(root, "node_modules", ".pnpm"))) install();
buildCommand();
