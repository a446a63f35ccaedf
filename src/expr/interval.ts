/**
 * Bounds on an expression while its variables range over intervals (Moore, Interval Analysis, 1966). Each operation
 * is monotonic in each argument between a few turning points, so its range is that of its values at those.
 * Rounding is not directed, and a function that the graph cannot look into is only sampled.
 */
import type { Node, Scalar } from './graph.js';
import { OPERATIONS } from './operations.js';

export type Interval = readonly [low: number, high: number];

const SAMPLES = 32;
const BESIDE_ZERO = [-1e-300, 0, 1e-300];

function turningPoints(op: Node['op'], [low, high]: Interval): readonly number[] {
  if (typeof op === 'object') {
    const even = Array.from({ length: SAMPLES }, (_, i) => low + ((high - low) * i) / SAMPLES);
    return [...even, ...('times' in op ? (op.times as number[]) : [])];
  }
  if (op === 'sin' || op === 'cos')
    return [0, 1, 2, 3].map((k) => (Math.ceil(low / (Math.PI / 2)) + k) * (Math.PI / 2));
  return op === 'asin' || op === 'acos' ? [-1, 1] : BESIDE_ZERO;
}

function hull(ranges: readonly Interval[]): Interval {
  return ranges.reduce(([a, b], [c, d]) => [Math.min(a, c), Math.max(b, d)]);
}

/** The values of an argument at which the operation may be least or largest. */
function candidates(op: Node['op'], range: Interval): readonly number[] {
  const [low, high] = range;
  const inside = low < high ? turningPoints(op, range).filter((x) => x > low && x < high) : [];
  return inside.length > 0 ? [low, high, ...inside] : low === high ? [low] : range;
}

function rangeOf({ op, args }: Node, range: (x: Scalar) => Interval): Interval {
  if (op === 'table') return [0, 0];
  if (op === 'entry') {
    const [first, last] = range(args[1]);
    return hull((args[0] as Node).args.slice(first, last + 1).map(range));
  }
  const evaluate: (...args: number[]) => number =
    typeof op === 'object' ? op.evaluate : OPERATIONS[op as keyof typeof OPERATIONS];
  const points = args.map((arg) => candidates(op, range(arg)));
  const corner: number[] = [];
  const found: [number, number] = [Infinity, -Infinity];
  const visit = (k: number): void => {
    // Both arguments of x · x take the same value.
    for (const x of k === 1 && args[1] === args[0] ? [corner[0]] : points[k]) {
      corner[k] = x;
      if (k + 1 < args.length) visit(k + 1);
      else include(found, evaluate(...corner));
    }
  };
  visit(0);
  return found[0] <= found[1] ? found : [-Infinity, Infinity];
}

/** A NaN is left out: bounds are too wide, so they can reach outside a function's domain where the argument does not. */
function include(range: [number, number], value: number): void {
  if (value < range[0]) range[0] = value;
  if (value > range[1]) range[1] = value;
}

/** The range of each of these nodes, which are in postorder. `known` must give those of the variables, and may give others. */
export function enclose(
  nodes: readonly Node[],
  known: (node: Node, range: (x: Scalar) => Interval) => Interval | undefined,
): (x: Scalar) => Interval {
  const ranges = new Map<Node, Interval>();
  const range = (x: Scalar): Interval => (typeof x === 'number' ? [x, x] : (ranges.get(x) as Interval));
  for (const node of nodes) ranges.set(node, known(node, range) ?? rangeOf(node, range));
  return range;
}
