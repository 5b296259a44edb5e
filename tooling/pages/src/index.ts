export { chooseByWords, loadLists } from "./choose.js";
export { describeMachine } from "./machine.js";
export { fillPage, markdownRow, markdownTable } from "./markdown.js";
export { Records } from "./records.js";
