/** The coordinates q of a mechanism, and the equations Φ(q, t) = 0 among them. */
import { Derivative, pullBack } from '../../expr/derivative.js';
import { dependsOn, type Graph, type Node, type Scalar } from '../../expr/graph.js';
import { vector, type Vector } from '../../expr/vector.js';
import { ACCELERATION, MULTIPLIER, POSITION, STATE, TIME, VELOCITY, VIRTUAL } from '../tags.js';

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
  /** The joint, driver, contact, friction, body or initial condition that it comes from. */
  element: string;
  /** `internal` rows define coordinates: unit Euler parameters, and angles that count turns. */
  role: 'joint' | 'driver' | 'internal' | 'initial' | 'contact' | 'friction';
  /** A row on velocities is linear in them. */
  level: 'position' | 'velocity';
  value: Scalar;
  /** 1 while it is in force, and else 0, by the controls of events alone. Without it, the row always holds. */
  holdsWhile?: Scalar;
  multiplier: Node;
  /** The size of a large error, where it is known beforehand. */
  scale?: number;
}

export function isLinearInVelocities(value: Scalar): boolean {
  return ![...pullBack([value], [1], VELOCITY).values()].some((slope) => dependsOn(slope, VELOCITY));
}

export class Coordinates {
  readonly graph: Graph;
  readonly list: Coordinate[] = [];
  /** The rows of Φ, grouped by element. */
  readonly constraints: Row[][] = [];
  private readonly byVariable = new Map<Node, Coordinate>();
  private readonly virtualRates = new Map<Node, Node>();
  private readonly stateRates = new Map<Node, () => Scalar>();
  private readonly overTime = new Derivative(TIME | POSITION | VELOCITY | STATE | VIRTUAL, (variable) =>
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

  /** One of the problem's own states, which is no coordinate either. */
  addState(rate: () => Scalar): Node {
    const state = this.graph.variable(STATE);
    this.stateRates.set(state, rate);
    return state;
  }

  row(element: string, role: Row['role'], value: Scalar, scale?: number): Row {
    return { element, role, level: 'position', value, scale, multiplier: this.graph.variable(MULTIPLIER) };
  }

  /** The coordinate that a position, velocity or acceleration variable belongs to. */
  of(variable: Node): Coordinate {
    return this.byVariable.get(variable) as Coordinate;
  }

  /** The time derivative of an expression of time, positions and velocities. */
  der(x: Scalar): Scalar {
    return this.overTime.one(x);
  }

  /** A row as an equation on velocities. */
  rateOfRow({ level, value }: Row): Scalar {
    return level === 'velocity' ? value : this.der(value);
  }

  derVector(x: Vector): Vector {
    return vector((i) => this.der(x[i]));
  }

  private rateOf(variable: Node): Scalar {
    if (variable === this.time) return 1;
    if (variable.tags === STATE) return this.stateRates.get(variable)?.() ?? 0;
    if (variable.tags === VIRTUAL) return this.virtualRates.get(variable) ?? 0;
    return variable.tags === POSITION ? this.of(variable).v : this.of(variable).a;
  }
}
