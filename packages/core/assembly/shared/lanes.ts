// Doubles in the heap, by index, singly or as the two lanes of a vector. Nothing checks an index.

/** The heap starts at this byte, after a module's static data. `simdModule` agrees. */
export const HEAP: usize = 1024;

export function get(index: i32): f64 {
  return load<f64>(index << 3, HEAP);
}

export function set(index: i32, value: f64): void {
  store<f64>(index << 3, value, HEAP);
}

/** The entries at `index` and `index + 1`. */
export function getPair(index: i32): v128 {
  return v128.load(index << 3, HEAP);
}

export function setPair(index: i32, value: v128): void {
  v128.store(index << 3, value, HEAP);
}

/** One entry in both lanes. */
export function getTwice(index: i32): v128 {
  return v128.load64_splat(index << 3, HEAP);
}

export function twice(value: f64): v128 {
  return f64x2.splat(value);
}

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

export function div(a: v128, b: v128): v128 {
  return f64x2.div(a, b);
}

/** a + b c, rounded twice. */
export function addProduct(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, c));
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}
