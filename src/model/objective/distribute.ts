/**
 * Takes the kinks and squares at the top of a signal out of its reducer, where that leaves the value as it is:
 * final(max(a, b)) is max(final(a), final(b)). A search then sees the pieces, or the residuals.
 */
import { postorder, type Node, type Scalar } from '../../expr/graph.js';
import { kinkOf } from '../../expr/piecewise.js';
import { apply, neg } from '../../expr/scalar.js';

type Reduce = (signal: Scalar) => Scalar;

/** For a reducer that reads one instant, and so commutes with any function. */
export function distributeReading(signal: Scalar, read: Reduce): Scalar {
  const opened = new Map<Scalar, Scalar>();
  for (const node of postorder(
    [signal],
    (each) => kinkOf(each)?.args ?? (isScaledSum(each) ? each.args : []),
  )) {
    const { op, args } = kinkOf(node) ?? node;
    const isSquare = op === 'mul' && args[0] === args[1];
    const opens = kinkOf(node) || isSquare || (isScaledSum(node) && args.some((arg) => opened.has(arg)));
    if (opens && op !== 'variable')
      opened.set(node, apply(op, ...args.map((arg) => opened.get(arg) ?? read(arg))));
  }
  return opened.get(signal) ?? read(signal);
}

/** The peak of a maximum is the largest of its arguments' peaks. */
export function distributePeak(signal: Scalar, peak: Reduce): Scalar {
  if (typeof signal === 'number') return signal;
  const isNegated = signal.op === 'neg';
  const kink = kinkOf(isNegated ? (signal.args[0] as Node) : signal);
  if (kink?.op !== (isNegated ? 'min' : 'max')) return peak(signal);
  return apply('max', ...kink.args.map((arg) => distributePeak(isNegated ? neg(arg) : arg, peak)));
}

/** A sum, a multiple or the root of a sum of squares, through which kinks and squares still show. */
function isScaledSum({ op, args }: Node): boolean {
  return (
    op === 'add' ||
    op === 'sub' ||
    op === 'neg' ||
    op === 'root' ||
    (op === 'mul' && typeof args[0] === 'number')
  );
}
