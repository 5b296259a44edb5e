interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

// What is used of the host, which the libraries' settings leave untyped.
declare const atob: (text: string) => string;
declare const WebAssembly: {
  Module: new (binary: Uint8Array) => object;
  Instance: new (module: object) => { readonly exports: { readonly memory: Memory } };
};

/** A kernel's functions, and the doubles that they address by index. Calls share the heap, so it starts as litter. */
export interface Simd<Functions> {
  readonly functions: Functions;
  readonly heap: Float64Array;
}

const PAGE = 8192;
/** The bytes before the heap, which hold a module's constants. */
const STATIC_BYTES = 1024;
/** A WebAssembly memory cannot shrink, so a heap of over 32 MB gets an instance that is not kept. */
const MOST_KEPT = 2 ** 22;
/** Up to here a byte address fits a signed 32-bit integer. */
const MOST = 2 ** 28 - PAGE;

/**
 * A WebAssembly module, given in base 64, as a function that opens it with a heap of at least `length` doubles. The
 * first call compiles it. A call gives `null`, and the caller must use plain code, where WebAssembly or its SIMD is
 * missing or forbidden, or the memory is refused. A later call may detach the heap of an earlier one.
 *
 * @example
 * const onlyMemory = simdModule("AGFzbQEAAAAFAwEAAQcKAQZtZW1vcnkCAA==");
 * onlyMemory(10000).heap.length >= 10000; // => true
 */
export function simdModule<Functions>(base64: string): (length: number) => Simd<Functions> | null {
  let compiled: object | null | undefined;
  let kept: Simd<Functions & { readonly memory: Memory }> | undefined;
  return (length) => {
    if (typeof WebAssembly === "undefined" || compiled === null || !(length <= MOST)) return null;
    if (kept && length <= kept.heap.length) return kept;
    try {
      compiled ??= new WebAssembly.Module(decode(base64));
      const isKept = length <= MOST_KEPT;
      const functions = ((isKept && kept?.functions) || new WebAssembly.Instance(compiled).exports) as Functions & {
        readonly memory: Memory;
      };
      const { memory } = functions;
      memory.grow(Math.max(0, Math.ceil((length - (memory.buffer.byteLength - STATIC_BYTES) / 8) / PAGE)));
      const opened = { functions, heap: new Float64Array(memory.buffer, STATIC_BYTES) };
      if (isKept) kept = opened;
      return opened;
    } catch {
      // A browser reports each refusal, so a module that was refused is not offered again.
      compiled ??= null;
      return null;
    }
  };
}

function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
