/**
 * Bounds on an expression while its variables range over intervals (Moore, Interval Analysis, 1966). Each operation
 * is monotonic in each argument between a few turning points, so its range is that of its values at those.
 * Rounding is not directed, and a function that the graph cannot look into is only sampled.
 */
import { postorder, type Node, type Scalar } from './graph.js';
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

function rangeOf({ op, args }: Node, range: (x: Scalar) => Interval): Interval {
  if (op === 'table') return [0, 0];
  const ranges = args.map(range);
  if (op === 'entry') return hull((args[0] as Node).args.slice(ranges[1][0], ranges[1][1] + 1).map(range));
  const evaluate: (...args: number[]) => number =
    typeof op === 'object' ? op.evaluate : OPERATIONS[op as keyof typeof OPERATIONS];
  const points = ranges.map(([low, high]) =>
    low === high ? [low] : [low, high, ...turningPoints(op, [low, high]).filter((x) => x > low && x < high)],
  );
  // Both arguments of x · x take the same value.
  const corners =
    args.length === 2 && args[0] === args[1]
      ? points[0].map((x) => [x, x])
      : points.reduce<number[][]>((all, next) => all.flatMap((some) => next.map((x) => [...some, x])), [[]]);
  // Bounds are too wide, so they can reach outside a function's domain where the argument itself does not.
  const values = corners.map((corner) => evaluate(...corner)).filter((value) => !Number.isNaN(value));
  if (values.length === 0) return [-Infinity, Infinity];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** The range of these expressions and of every part of them. */
export function enclose(
  roots: readonly Scalar[],
  ofVariable: (variable: Node) => Interval,
): (x: Scalar) => Interval {
  const ranges = new Map<Node, Interval>();
  const range = (x: Scalar): Interval => (typeof x === 'number' ? [x, x] : (ranges.get(x) as Interval));
  for (const node of postorder(roots))
    ranges.set(node, node.op === 'variable' ? ofVariable(node) : rangeOf(node, range));
  return range;
}
