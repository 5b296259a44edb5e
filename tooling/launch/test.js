import { install, run } from "./workspace.js";

install();
run("biome ci --error-on-warnings .");
run("turbo run typecheck build --output-logs=errors-only");
run("knip --no-progress");
run("turbo run test --concurrency=1 --output-logs=new-only");
