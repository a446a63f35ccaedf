/** The coordinates q of a mechanism, and the equations Φ(q, t) = 0 among them. */
import { Derivative } from '../../expr/derivative.js';
import type { Graph, Node, Scalar } from '../../expr/graph.js';
import { vector, type Vector } from '../../expr/vector.js';
import { ACCELERATION, MULTIPLIER, POSITION, TIME, VELOCITY, VIRTUAL } from '../tags.js';

export interface Coordinate {
  name: string;
  kind: 'length' | 'angle' | 'euler';
  /** The size of a large change. */
  scale: number;
  /** Its value at the guessed pose. */
  start: number;
  q: Node;
  v: Node;
  a: Node;
}

export interface Row {
  /** The joint, driver, body or initial condition that it comes from. */
  element: string;
  /** `internal` rows define coordinates: unit Euler parameters, and angles that count turns. */
  role: 'joint' | 'driver' | 'internal' | 'initial';
  value: Scalar;
  multiplier: Node;
  /** The size of a large error, where it is known beforehand. */
  scale?: number;
}

export class Coordinates {
  readonly graph: Graph;
  readonly list: Coordinate[] = [];
  /** The rows of Φ, grouped by element. */
  readonly constraints: Row[][] = [];
  private readonly byVariable = new Map<Node, Coordinate>();
  private readonly virtualRates = new Map<Node, Node>();
  private readonly overTime = new Derivative(TIME | POSITION | VELOCITY | VIRTUAL, (variable) =>
    this.rateOf(variable),
  );

  constructor(
    readonly time: Node,
    readonly length: number,
  ) {
    this.graph = time.graph;
  }

  add(name: string, kind: Coordinate['kind'], start: number): Coordinate {
    const [q, v, a] = [POSITION, VELOCITY, ACCELERATION].map((tag) => this.graph.variable(tag));
    const coordinate = { name, kind, scale: kind === 'length' ? this.length : 1, start, q, v, a };
    this.list.push(coordinate);
    for (const variable of [q, v, a]) this.byVariable.set(variable, coordinate);
    return coordinate;
  }

  /** A virtual displacement. It is no coordinate, but `der` gives it a rate. */
  addVirtual(): Node {
    const [displacement, rate] = this.graph.variables(2, VIRTUAL);
    this.virtualRates.set(displacement, rate);
    return displacement;
  }

  row(element: string, role: Row['role'], value: Scalar, scale?: number): Row {
    return { element, role, value, scale, multiplier: this.graph.variable(MULTIPLIER) };
  }

  /** The coordinate that a position, velocity or acceleration variable belongs to. */
  of(variable: Node): Coordinate {
    return this.byVariable.get(variable) as Coordinate;
  }

  /** The time derivative of an expression of time, positions and velocities. */
  der(x: Scalar): Scalar {
    return this.overTime.one(x);
  }

  derVector(x: Vector): Vector {
    return vector((i) => this.der(x[i]));
  }

  private rateOf(variable: Node): Scalar {
    if (variable === this.time) return 1;
    if (variable.tags === VIRTUAL) return this.virtualRates.get(variable) ?? 0;
    return variable.tags === POSITION ? this.of(variable).v : this.of(variable).a;
  }
}
