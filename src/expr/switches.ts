/**
 * The places where an expression is not smooth. Each is a *switch*: a whole number, its branch, that follows an
 * argument. An integrator freezes the branches during a step, so that the step sees a smooth function, and changes
 * them where it finds an argument leaving its branch's range. Everywhere else a branch is live: it follows its argument.
 */
import { partialBy } from './derivative.js';
import { dependsOn, variablesIn, type Graph, type Node, type Scalar } from './graph.js';
import type { External } from './operations.js';
import { fractionOf } from './poles.js';
import { add, apply, gate, mul, neg, sub } from './scalar.js';

/** The tag of the control variables that hold frozen branches. NaN in one leaves its branch live. */
export const BRANCH = 1 << 20;

/** How the values of an argument divide into branches. */
export interface Partition {
  branchAt(value: number): number;
  /** The least and the largest value for which the branch holds. */
  range(branch: number): readonly [number, number];
}

export interface Switch extends Partition {
  control: Node;
  argument: Scalar;
  /** Whether some value jumps there. Otherwise it only has a kink. */
  isJump: boolean;
}

/** The branch 0 is for an argument that rests at zero. */
export const SIGNS: Partition = {
  branchAt: Math.sign,
  range: (branch) => [branch < 0 ? -Infinity : 0, branch > 0 ? Infinity : 0],
};

const WHOLE_NUMBERS: Partition = { branchAt: Math.floor, range: (branch) => [branch, branch + 1] };

/** The index of the last knot that is at most x, or −1. */
export function knotBefore(knots: ArrayLike<number>, x: number): number {
  let [low, high] = [-1, knots.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

const registries = new WeakMap<Graph, Switches>();

/** The switches of one graph, in an order in which each follows those inside its argument. */
export class Switches {
  /** Every control variable. Those of contacts and the like belong to no switch. */
  readonly controls: Node[] = [];
  private readonly byControl = new Map<Node, Switch>();
  private readonly known = new Map<Partition, Map<Node, Switch>>();

  /** Only an argument with one of the tags `varying` changes during a run, and so needs a switch. */
  constructor(
    readonly time: Node,
    readonly varying: number,
  ) {
    registries.set(time.graph, this);
  }

  newControl(): Node {
    const control = this.time.graph.variable(BRANCH);
    this.controls.push(control);
    return control;
  }

  /** The one switch on x with this partition. */
  on(partition: Partition, x: Node, isJump: boolean): Switch {
    const known = this.known.get(partition) ?? new Map<Node, Switch>();
    const found = known.get(x) ?? { ...partition, control: this.newControl(), argument: x, isJump };
    this.known.set(partition, known.set(x, found));
    this.byControl.set(found.control, found);
    found.isJump ||= isJump;
    return found;
  }

  /** The switches that these expressions depend on. */
  within(roots: readonly Scalar[]): Switch[] {
    const controls = variablesIn(roots, BRANCH).sort((a, b) => a.id - b.id);
    return controls.flatMap((control) => this.byControl.get(control) ?? []);
  }
}

/** The switches of the graph, if x changes during a run. */
export function switchesFor(x: Scalar): Switches | undefined {
  const switches = typeof x === 'number' ? undefined : registries.get(x.graph);
  return switches && dependsOn(x, switches.varying) ? switches : undefined;
}

function branchOf(partition: Partition, x: Scalar, live: Scalar, isJump: boolean): Scalar {
  const switches = switchesFor(x);
  return switches ? apply('branch', switches.on(partition, x as Node, isJump).control, live) : live;
}

/**
 * Opposite arguments and their multiples share one switch. Each factor of a product has its own, since a multiple root,
 * as that of v |v|, does not say how its time moves.
 */
function signOf(x: Scalar, isJump: boolean): Scalar {
  if (typeof x !== 'number') {
    const [a, b] = x.args;
    if (x.op === 'neg') return neg(signOf(a, isJump));
    if (x.op === 'mul' && typeof a === 'number' && a > 0) return signOf(b, isJump);
    if (x.op === 'branch' && (b as Node).op === 'sign') return x;
    if (x.op === 'mul' && switchesFor(a) && switchesFor(b)) {
      const first = signOf(a, isJump);
      return mul(first, a === b ? first : signOf(b, isJump));
    }
    const fraction = poleOf(x);
    if (fraction) return mul(signOf(fraction[0], isJump), unitSign(fraction[1]));
    if (x.op === 'sub' && typeof b !== 'number' && (typeof a === 'number' || a.id > b.id))
      return neg(signOf(sub(b, a), isJump));
  }
  return branchOf(SIGNS, x, apply('sign', isJump ? x : justAfter(x)), isJump);
}

/** x as one fraction, if it may pass through a pole during a run. */
export function poleOf(x: Scalar): ReturnType<typeof fractionOf> {
  return fractionOf(x, switchesFor(x)?.varying ?? 0);
}

/** −1 or 1, and 1 at zero, where a / 0 has the sign of a. */
export function unitSign(x: Scalar): Scalar {
  return add(1, mul(2, apply('min', sign(x), 0)));
}

/** A function of time alone, nudged along its slope, so that a ramp which begins at t = 0 starts with its full speed. */
function justAfter(x: Scalar): Scalar {
  const switches = switchesFor(x);
  if (!switches || dependsOn(x, switches.varying & ~(switches.time.tags | BRANCH))) return x;
  const slope = apply('max', -1, apply('min', 1, partialBy(switches.time).one(x)));
  return add(x, gate(sub(1, apply('abs', apply('sign', x))), slope));
}

/** The value of a control that events set. It is 0 outside a run. */
export function controlValue(control: Node): Scalar {
  return apply('branch', control, 0);
}

/** −1, 0 or 1. */
export function sign(x: Scalar): Scalar {
  return signOf(x, true);
}

/** The same, for choosing between two functions that meet at zero. */
export function side(x: Scalar): Scalar {
  return signOf(x, false);
}

export function floor(x: Scalar): Scalar {
  return branchOf(WHOLE_NUMBERS, x, apply('floor', x), true);
}

/** A function that gives `knotBefore(knots, x)` as a switch. The knots rise. */
export function intervals(knots: readonly number[]): (x: Scalar) => Scalar {
  const partition: Partition = {
    branchAt: (value) => knotBefore(knots, value),
    range: (branch) => [knots[branch] ?? -Infinity, knots[branch + 1] ?? Infinity],
  };
  const lookup: External = {
    name: 'interval',
    evaluate: (value) => (Number.isNaN(value) ? NaN : knotBefore(knots, value)),
    partial: () => 0,
  };
  return (x) => branchOf(partition, x, apply(lookup, x), false);
}
