/** The functions that are smooth only piece by piece, written with switches. */
import { dependsOn, type Node, type Scalar } from './graph.js';
import { add, apply, div, dot, gate, mul, neg, pow, root, square, sub } from './scalar.js';
import { Substitution } from './substitute.js';
import { BRANCH, floor, poleOf, side, sign, switchesFor, unitSign, type Partition } from './switches.js';

/** a where the weight is 1, and b where it is 0. The one that is not taken may be NaN. */
export function choose(weight: Scalar, a: Scalar, b: Scalar): Scalar {
  return a === b ? a : add(gate(weight, a), gate(sub(1, weight), b));
}

/** 1 where a > b, and else 0. */
export function exceeds(a: Scalar, b: Scalar): Scalar {
  return apply('max', sign(sub(a, b)), 0);
}

/** A call of abs, min or max. */
interface Kink {
  op: 'abs' | 'min' | 'max';
  args: readonly Scalar[];
}

const KINKS = new WeakMap<Node, Kink>();

/** The call that a node stands for, if it is one that was written with a switch. */
export function kinkOf(node: Node): Kink | undefined {
  return KINKS.get(node);
}

function asKink(value: Scalar, kink: Kink): Scalar {
  if (typeof value !== 'number' && !kink.args.includes(value)) KINKS.set(value, kink);
  return value;
}

export function abs(x: Scalar): Scalar {
  if (!switchesFor(x)) return apply('abs', x);
  const fraction = poleOf(x);
  return asKink(fraction ? div(abs(fraction[0]), abs(fraction[1])) : mul(side(x), x), {
    op: 'abs',
    args: [x],
  });
}

/** The side of b that a is on. The arguments of an inner min or max are compared one by one if that shows a pole. */
function sideOf(a: Scalar, b: Scalar): Scalar {
  const [first, second] = [a, b].map((x) => {
    const kink = typeof x === 'number' ? undefined : kinkOf(x);
    return kink && kink.op !== 'abs' && kink.args.some(poleOf) ? kink : undefined;
  });
  if (first) return apply(first.op, ...first.args.map((x) => sideOf(x, b)));
  return second ? neg(sideOf(b, a)) : side(sub(a, b));
}

/** On a tie each argument counts half, which gives the slope that central differences would. */
export function extreme(op: 'min' | 'max', a: Scalar, b: Scalar): Scalar {
  if (!switchesFor(sub(a, b))) return apply(op, a, b);
  const above = mul(0.5, add(1, sideOf(a, b)));
  return asKink(op === 'max' ? choose(above, a, b) : choose(above, b, a), { op, args: [a, b] });
}

export function clamp(x: Scalar, low: Scalar, high: Scalar): Scalar {
  return extreme('min', extreme('max', x, low), high);
}

/** 3 u² − 2 u³, where u goes from 0 at `from` to 1 at `to`. */
export function smoothstep(x: Scalar, from: Scalar, to: Scalar): Scalar {
  const u = clamp(div(sub(x, from), sub(to, from)), 0, 1);
  return mul(square(u), sub(3, mul(2, u)));
}

export function mod(x: Scalar, period: Scalar): Scalar {
  return sub(x, mul(period, floor(div(x, period))));
}

/**
 * The branches of an angle: 0 far from the cut at ±π, and ±1 on its two sides. Their ranges overlap, so that an angle
 * that hovers between two of them does not switch.
 */
const SECTORS: Partition = {
  branchAt: (angle) => Math.sign(angle) * (Math.abs(angle) > Math.PI ? -1 : Number(Math.abs(angle) > 2.25)),
  range: (branch) => (branch === 0 ? [-2.5, 2.5] : branch > 0 ? [2, Math.PI] : [-Math.PI, -2]),
};

/** A frozen branch beside the cut goes on past it, by adding a turn to the angles on the far side. */
export function atan2(y: Scalar, x: Scalar): Scalar {
  const angle = apply('atan2', y, x);
  const switches = switchesFor(angle);
  if (!switches || (typeof x === 'number' && x > 0)) return angle;
  const found = switches.on(SECTORS, angle as Node, false);
  const sector = apply('branch', found.control, 0);
  const isPast = apply('max', neg(apply('sign', mul(sector, angle))), 0);
  return (found.argument = add(angle, mul(2 * Math.PI, mul(sector, isPast))));
}

/** atan(a / b) jumps by π where b changes sign. With that sign frozen, it goes on smoothly past the jump. */
export function atan(x: Scalar): Scalar {
  const fraction = poleOf(x);
  return fraction
    ? apply('atan2', ...fraction.map((part) => mul(unitSign(fraction[1]), part)))
    : apply('atan', x);
}

/** acos(cos x) and asin(sin x) are triangle waves. Their corners become switches, where the slope would be 0 / 0. */
export function arc(op: 'asin' | 'acos', x: Scalar): Scalar {
  if (typeof x === 'number' || x.op !== op.slice(1) || !switchesFor(x))
    return apply(op, withinDomain(x, -1, 1));
  const triangle = (angle: Scalar): Scalar => abs(sub(mod(add(angle, Math.PI), 2 * Math.PI), Math.PI));
  return op === 'acos' ? triangle(x.args[0]) : sub(triangle(add(x.args[0], Math.PI / 2)), Math.PI / 2);
}

/**
 * An argument for a function that is defined from `low` to `high`. A step looks a little past a switch, where the
 * frozen branch of max(x, 0) is negative. There the live branches stand in, so that its root stays finite.
 * A step also begins or ends just on the edge, as with sqrt(abs(v)) from rest. The infinite slope at that one instant
 * adds nothing to the motion, so it counts as zero.
 */
function withinDomain(x: Scalar, low: number, high = Infinity): Scalar {
  if (!dependsOn(x, BRANCH)) return x;
  const live = new Substitution((node) => {
    if (!(node.tags & BRANCH)) return node;
    return node.op === 'variable' ? NaN : undefined;
  });
  const outside = (y: Scalar): Scalar =>
    apply('sign', high === Infinity ? sub(low, y) : apply('max', sub(low, y), sub(y, high)));
  const within = choose(apply('max', outside(x), 0), live.one(x), x);
  return choose(apply('abs', outside(within)), within, apply('hold', within));
}

export function power(base: Scalar, exponent: Scalar): Scalar {
  if (exponent === 0.5) return sqrt(base);
  return pow(Number.isInteger(exponent) ? base : withinDomain(base, 0), exponent);
}

export function sqrt(x: Scalar): Scalar {
  const isSquare = typeof x !== 'number' && x.op === 'mul' && x.args[0] === x.args[1];
  return isSquare && switchesFor(x) ? abs(x.args[0]) : apply('sqrt', withinDomain(x, 0));
}

/** The parts of a product that vary during a run. */
function factorsOf(x: Scalar): Node[] {
  if (typeof x === 'number' || !switchesFor(x)) return [];
  if (x.op === 'div') return factorsOf(x.args[0]);
  // A square adds no factor, and repeated squaring would double the list each time.
  return x.op === 'mul' || x.op === 'neg' ? [...new Set([...new Set(x.args)].flatMap(factorsOf))] : [x];
}

/** The product with the factor taken out, or undefined if it has no such factor. */
function without(product: Scalar, factor: Node): Scalar | undefined {
  if (product === factor) return 1;
  if (product === 0) return 0;
  if (typeof product === 'number') return undefined;
  const { op, args } = product;
  if (op === 'sub') return factor.op === 'sub' && sub(args[1], args[0]) === factor ? -1 : undefined;
  if (op !== 'mul' && op !== 'neg' && op !== 'div') return undefined;
  for (let i = 0; i < (op === 'mul' && args[0] !== args[1] ? 2 : 1); i++) {
    const rest = without(args[i], factor);
    if (rest !== undefined) return apply(op, ...args.with(i, rest));
  }
  return undefined;
}

/** A vector that is a signal times a direction reverses where that signal does, and its length has a kink there. */
export function length(components: readonly Scalar[]): Scalar {
  for (const factor of factorsOf(components.find((x) => x !== 0) ?? 0)) {
    const rest = components.map((x) => without(x, factor));
    if (rest.every((x) => x !== undefined)) return mul(abs(factor), length(rest));
  }
  return root(dot(components, components));
}

/** a / b with a common factor cancelled, or undefined if they have none. */
function cancelled(a: Scalar, b: Scalar): Scalar | undefined {
  for (const factor of factorsOf(b)) {
    const [top, bottom] = [without(a, factor), without(b, factor)];
    if (top === undefined || bottom === undefined) continue;
    // A sign is its own inverse, and as a factor it makes x / abs(x) zero at zero.
    const unit = factorsOf(bottom).find(({ op, args }) => op === 'branch' && (args[1] as Node).op === 'sign');
    return unit ? div(mul(top, unit), without(bottom, unit) as Scalar) : div(top, bottom);
  }
  return undefined;
}

/** x / abs(x) is 0 / 0 just where a step must end, and its derivative is all rounding beside that, so x is cancelled. */
export function quotient(a: Scalar, b: Scalar): Scalar {
  if (!dependsOn(a, BRANCH) && !dependsOn(b, BRANCH)) return div(a, b);
  return cancelled(a, b) ?? cancelledByCase(a, b) ?? div(a, withoutPole(b));
}

/** A smaller ε only guards against 0 / 0. An event cannot be located within it, so the quotient counts as a jump. */
const LEAST_OFFSET = 1e-8;

/**
 * Just past its switch, a frozen |v| is negative, so that v / (|v| + ε) has a pole there. From halfway to the pole the
 * true |v| stands in. This keeps the quotient bounded, and shows error control the layer that a step would pass over.
 */
function withoutPole(divisor: Scalar): Scalar {
  if (typeof divisor === 'number' || divisor.op !== 'add') return divisor;
  const [term, offset] = switchesFor(divisor.args[0]) ? divisor.args : divisor.args.toReversed();
  const magnitude = absoluteFactorOf(term);
  if (!magnitude || switchesFor(offset)) return divisor;
  const isNegative = (x: Scalar): Scalar => apply('max', neg(apply('sign', x)), 0);
  const isPast = mul(isNegative(magnitude), isNegative(add(mul(2, term), offset)));
  const isLayer = isNegative(sub(LEAST_OFFSET, offset));
  return add(mul(sub(1, mul(2, mul(isLayer, isPast))), term), offset);
}

/** The call of abs that x is, or that it is a multiple of. */
function absoluteFactorOf(x: Scalar): Node | undefined {
  if (typeof x === 'number') return undefined;
  const candidates = x.op === 'mul' || x.op === 'div' ? [x, ...x.args] : [x];
  return candidates.find((part): part is Node => typeof part !== 'number' && kinkOf(part)?.op === 'abs');
}

/** The same within each case of a divisor such as max(abs(x), 1e-9). */
function cancelledByCase(a: Scalar, b: Scalar): Scalar | undefined {
  if (typeof b === 'number' || b.op !== 'add') return undefined;
  const [first, second] = b.args;
  if (typeof first === 'number' || typeof second === 'number' || first.op !== 'gate' || second.op !== 'gate')
    return undefined;
  if (second.args[0] !== sub(1, first.args[0])) return undefined;
  const [one, other] = [first, second].map((part) => cancelled(a, part.args[1]));
  if (one === undefined && other === undefined) return undefined;
  return choose(first.args[0], one ?? div(a, first.args[1]), other ?? div(a, second.args[1]));
}
