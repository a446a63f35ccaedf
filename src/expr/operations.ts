/** The primitive operations of the expression graph, each with its meaning on numbers. */
export const OPERATIONS = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  /** a / b, but 0 where b is 0: the direction of a zero vector. */
  ratio: (a: number, b: number): number => (b === 0 ? 0 : a / b),
  /** a · b, but 0 where a is 0, even if b is infinite. */
  gate: (a: number, b: number): number => (a === 0 ? 0 : a * b),
  neg: (a: number): number => -a,
  /** a, with a derivative of 0. */
  hold: (a: number): number => a,
  sqrt: Math.sqrt,
  /** The square root of a sum of squares. Unlike `sqrt`, it has slope 0 at 0. */
  root: Math.sqrt,
  pow: Math.pow,
  abs: Math.abs,
  sign: Math.sign,
  round: Math.round,
  floor: Math.floor,
  /** The frozen branch of a switch, or the live one where none is frozen. NaN in the live one always shows. */
  branch: (frozen: number, live: number): number => (Number.isNaN(frozen) ? live : frozen + 0 * live),
  min: Math.min,
  max: Math.max,
  sin: Math.sin,
  cos: Math.cos,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  exp: Math.exp,
  log: Math.log,
  tanh: Math.tanh,
  /** These three have a meaning on tables only; see table.ts. `deposit` is the adjoint of `entry` in a kernel. */
  table: (): number => NaN,
  entry: (): number => NaN,
  deposit: (): number => NaN,
} satisfies Record<string, (a: number, b: number) => number>;

export type Operation = keyof typeof OPERATIONS;

/** A function that the graph can call but not look into. */
export interface External {
  name: string;
  evaluate: (...args: number[]) => number;
  /** What an expression does wrong if this gives no finite number, as the rest of a sentence. */
  fault?: string;
  /** The partial derivative by one argument. It must return the same object each time. */
  partial(index: number): External | 0;
}
