import type { Result } from "./shapes.js";

const LONG_LIST = 64;

/**
 * The last step of every method. It makes a result equal to its own copy through JSON, by removing undefined fields
 * and the sign of zero, and throws rather than let a NaN or a bare infinity reach a user.
 *
 * @example
 * sealResult({ method: "Mean", n: 2, warnings: [], mean: -0 }).mean; // => 0
 */
export function sealResult<R extends Result>(result: R): R {
  seal(result, "result");
  return result;
}

/** A list of numbers, among which there may be `null` and spelt infinities. The built-in searches box no double. */
function sealNumbers(list: unknown[], path: string): void {
  for (const fault of [NaN, Infinity, -Infinity]) if (list.includes(fault)) inspect(fault, path);
  for (let i = list.indexOf(0); i >= 0; i = list.indexOf(0, i + 1)) if (Object.is(list[i], -0)) list[i] = 0;
}

function seal(node: object, path: string): void {
  if (Array.isArray(node) && node.length > LONG_LIST && typeof node[0] === "number") {
    sealNumbers(node, path);
    return;
  }
  if (Array.isArray(node)) {
    for (let i = 0; i < node.length; i++) {
      const item: unknown = node[i];
      if (Object.is(item, -0)) node[i] = 0;
      else if (!Number.isFinite(item)) inspect(item, path);
    }
    return;
  }
  const fields = node as Record<string, unknown>;
  for (const [key, item] of Object.entries(fields)) {
    if (item === undefined) delete fields[key];
    else if (item === 0) fields[key] = 0;
    else if (!Number.isFinite(item)) inspect(item, `${path}.${key}`);
  }
}

function inspect(item: unknown, path: string): void {
  if (typeof item === "number") throw new RangeError(`${path} could not be computed in double precision`);
  if (typeof item === "object" && item !== null) seal(item, path);
}
