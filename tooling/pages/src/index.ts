export { describeMachine } from "./machine.js";
export { fillRegion, markdownRow, markdownTable } from "./markdown.js";
