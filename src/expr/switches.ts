/**
 * The places where an expression is not smooth. Each is a *switch*: a whole number, its branch, that follows an
 * argument. An integrator freezes the branches during a step, so that the step sees a smooth function, and changes
 * them where it finds an argument leaving its branch's range. Everywhere else a branch is live: it follows its argument.
 */
import { dependsOn, variablesIn, type Graph, type Node, type Scalar } from './graph.js';
import type { External } from './operations.js';
import { apply, neg, sub } from './scalar.js';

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
}

/** The branch 0 is for an argument that rests at zero. */
const SIGNS: Partition = {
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
  private readonly branches = new Map<Partition, Map<Node, Scalar>>();

  /** Only an argument with one of the tags `varying` changes during a run, and so needs a switch. */
  constructor(
    private readonly graph: Graph,
    readonly varying: number,
  ) {
    registries.set(graph, this);
  }

  newControl(): Node {
    const control = this.graph.variable(BRANCH);
    this.controls.push(control);
    return control;
  }

  add(partition: Partition, control: Node, argument: Scalar): void {
    this.byControl.set(control, { ...partition, control, argument });
  }

  /** The one value that `build` makes from a control for this partition and this argument. */
  once(partition: Partition, argument: Node, build: (control: Node) => Scalar): Scalar {
    const known = this.branches.get(partition) ?? new Map<Node, Scalar>();
    this.branches.set(partition, known);
    if (!known.has(argument)) known.set(argument, build(this.newControl()));
    return known.get(argument) as Scalar;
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

function branchOf(partition: Partition, x: Scalar, live: Scalar): Scalar {
  const switches = switchesFor(x);
  if (!switches) return live;
  return switches.once(partition, x as Node, (control) => {
    switches.add(partition, control, x);
    return apply('branch', control, live);
  });
}

/** −1, 0 or 1. Opposite arguments and their multiples share one switch. */
export function sign(x: Scalar): Scalar {
  if (typeof x !== 'number') {
    const [a, b] = x.args;
    if (x.op === 'neg') return neg(sign(a));
    if (x.op === 'mul' && typeof a === 'number' && a > 0) return sign(b);
    if (x.op === 'sub' && typeof b !== 'number' && (typeof a === 'number' || a.id > b.id))
      return neg(sign(sub(b, a)));
  }
  return branchOf(SIGNS, x, apply('sign', x));
}

export function floor(x: Scalar): Scalar {
  return branchOf(WHOLE_NUMBERS, x, apply('floor', x));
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
  return (x) => branchOf(partition, x, apply(lookup, x));
}
