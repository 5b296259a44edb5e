/** About how many values go into one piece. */
const PIECE_VALUES = 2048;

/** About how many values a node holds. A list is judged by its first item. */
function size(node: unknown): number {
  if (typeof node !== "object" || node === null) return 1;
  if (Array.isArray(node)) return 1 + node.length * size(node[0]);
  return Object.values(node).reduce((total: number, value) => total + size(value), 1);
}

/**
 * The text of `JSON.stringify` for plain data, in pieces. Short strings are made three times as fast as one long one,
 * and a result of some 25 million numbers is longer than a string may be.
 */
export function* jsonPieces(node: unknown): Generator<string> {
  if (size(node) <= PIECE_VALUES) yield JSON.stringify(node);
  else if (Array.isArray(node)) {
    const step = Math.floor(PIECE_VALUES / size(node[0]));
    for (let at = 0; at < node.length; at += Math.max(1, step)) {
      yield at === 0 ? "[" : ",";
      if (step === 0) yield* jsonPieces(node[at] ?? null);
      else yield JSON.stringify(node.slice(at, at + step)).slice(1, -1);
    }
    yield "]";
  } else {
    const entries = Object.entries(node as object).filter(([, value]) => value !== undefined);
    for (const [k, [key, value]] of entries.entries()) {
      yield `${k === 0 ? "{" : ","}${JSON.stringify(key)}:`;
      yield* jsonPieces(value);
    }
    yield entries.length === 0 ? "{}" : "}";
  }
}
