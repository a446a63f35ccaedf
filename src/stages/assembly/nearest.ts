/** Where the equations leave freedom, the pose that is nearest to the guess, by the distance d of distance.ts. */
import type { Node, Scalar } from '../../expr/graph.js';
import { add, mul, sub } from '../../expr/scalar.js';
import { replacing } from '../../expr/substitute.js';
import type { Address } from '../../kernel/heap.js';
import { substituted, type DifferentiableMap, type Term } from '../../kernel/map-definition.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Row } from '../../model/coordinates/coordinates.js';
import type { Body } from '../../model/elements/bodies.js';
import { AUXILIARY, POSITION } from '../../model/tags.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy } from '../../mechanics/workspace.js';
import { MAX_TURN, shorten, type Closure } from './closure.js';
import { GuessDistance, TIE_BREAK, type DistanceTerm } from './distance.js';

/** The multiple of ΦqᵀΦq that makes the Hessian definite across the constraints too. */
const ACROSS = 100;
const LEAST_DAMPING = 1e-14;
/** A term's part of the Hessian is dense, so a tree with more coordinates than this gets a term for each body. */
const MOST_DENSE = 100;
/** From this many coordinates on, a tree's Hessian takes longer to write out than assembly takes to run. */
const LEAST_BY_COLUMNS = 5;

export class Nearest {
  /** A state, then the multipliers of the position rows, then the weight of the terms that break ties. */
  readonly size: number;
  readonly distance: GuessDistance;
  private readonly step = lazy(() => this.closure.active.bind(this.compileStep()));
  private readonly groups: Row[][];
  private readonly damping: Node;
  private readonly dampingAt: Address;
  private readonly trial: Address;

  constructor(
    private readonly engine: Engine,
    private readonly closure: Closure,
  ) {
    const { model, heap } = engine;
    this.groups = engine.rows.groupsIn(engine.rows.candidates.positions);
    this.size = 2 * engine.n + this.groups.flat().length + 1;
    this.distance = new GuessDistance(engine);
    this.damping = model.names.graph.variable(AUXILIARY);
    this.dampingAt = engine.constants.addControls([this.damping]);
    this.trial = heap.allocate(this.size);
  }

  /** One step of Newton's method with the exact Hessian, on a vector of `size` numbers. */
  exactStep(): DifferentiableMap {
    this.engine.heap.values[this.dampingAt] = LEAST_DAMPING;
    return this.step();
  }

  /** Newton's method from nearby, as `Closure.converge`. */
  converge(x: Address, mask: Mask): boolean {
    const { engine, trial } = this;
    for (let i = 0, previous = Infinity; i < 20; i++) {
      const size = this.tryStep(x, mask, LEAST_DAMPING);
      // The first step also has the multipliers to catch up with.
      if (!(size <= (i < 2 ? 1 : 0.5) * previous || size < 1e-11) || engine.turning(x, trial) > MAX_TURN)
        return false;
      engine.heap.copy(trial, x, this.size);
      if (size < 1e-10 && i > 0) return true;
      previous = size;
    }
    return false;
  }

  /** From a pose that meets the equations, slides along them to the nearest one. Returns the rows in use there. */
  search(x: Address, first: Mask): Mask | undefined {
    const { heap, n } = this.engine;
    const tieBreak = x + this.size - 1;
    heap.clear(x + 2 * n, this.size - 2 * n);
    heap.values[tieBreak] = TIE_BREAK;
    const mask = this.descend(x, first);
    if (!mask || !this.distance.hasPoints || this.distance.hasTies(x, mask)) return mask;
    // With no ties to break, the default poses need not pull the points off their guesses at all.
    const pulled = heap.read(x, this.size);
    heap.values[tieBreak] = 0;
    if (!this.converge(x, mask)) heap.values.set(pulled, x);
    return mask;
  }

  private descend(x: Address, first: Mask): Mask | undefined {
    const { engine, closure, trial } = this;
    const { jacobian, candidates } = engine.rows;
    const distance = (y: Address): number => this.distance.at(y, TIE_BREAK);
    let [mask, damping] = [first, 0.1];
    for (let i = 0; i < 400 && damping < 1e12; i++) {
      const size = this.tryStep(x, mask, damping);
      shorten(engine, x, trial);
      if (!closure.converge(trial, mask) || !(distance(trial) <= distance(x) * (1 + 1e-13) + 1e-28)) {
        damping = Math.max(10 * damping, 1e-3);
        continue;
      }
      engine.heap.copy(trial, x, this.size);
      if (size < 1e-7 && damping < 1e-3) return this.converge(x, mask) ? mask : undefined;
      mask = jacobian.at(0, x).improved(mask, candidates.positions);
      damping = Math.max(damping / 10, LEAST_DAMPING);
    }
    return undefined;
  }

  private tryStep(x: Address, mask: Mask, damping: number): number {
    this.closure.active.set(mask);
    this.engine.heap.values[this.dampingAt] = damping;
    this.step().value(0, x, this.trial);
    return this.engine.distance(x, this.trial);
  }

  /** The bodies of a tree share most of their expressions, so one reverse sweep serves them all. */
  private groupedTerms(): DistanceTerm[][] {
    const { trees } = this.engine.model.mechanism.linkage;
    const groupOf = new Map<Body, DistanceTerm[]>();
    for (const tree of trees) {
      const shared: DistanceTerm[] = [];
      const isShared = tree.bodies.length > 1 && tree.coordinateCount <= MOST_DENSE;
      for (const body of tree.bodies) groupOf.set(body, isShared ? shared : []);
    }
    for (const term of this.distance.terms) groupOf.get(term.body)?.push(term);
    return [...new Set(groupOf.values())];
  }

  /** ∇d + Φqᵀ λ = 0 and Φ = 0, at q + u and with λ the given multipliers plus their change. */
  private compileStep(): DifferentiableMap {
    const { engine } = this;
    const { terms } = engine.equations;
    const { coordinates } = engine.model.mechanism;
    const rows = this.groups.flat();
    const given = new Map(rows.map((row) => [row, coordinates.graph.variable(AUXILIARY)]));
    const total = (row: Row): Scalar => add(given.get(row) as Node, row.multiplier);
    const constraint = (group: Row[]): Term => {
      const softness = group.map((row) => engine.rows.softness(row, ACROSS));
      const values = group.map(({ value }) => value);
      const forces = group.map((row, i) => add(total(row), mul(softness[i].weight, row.value)));
      const term = terms.generalized(values, forces, POSITION);
      group.forEach((row, i) =>
        term.set(row.multiplier, sub(row.value, mul(softness[i].compliance, total(row)))),
      );
      return term;
    };
    const moved = replacing(POSITION, (q) => add(q, coordinates.of(q).a));
    const tieBreak = coordinates.graph.variable(AUXILIARY);
    const gradients = this.groupedTerms().map((group) => {
      const weights = group.map(({ breaksTies }) => (breaksTies ? tieBreak : 1));
      const gradient = terms.generalized(
        group.map(({ value }) => value),
        weights,
        POSITION,
      );
      return Object.assign(gradient, {
        byColumns: gradient.size >= LEAST_BY_COLUMNS && group.some(({ body }) => body !== group[0].body),
      });
    });
    const atMoved = [...gradients, ...this.groups.map(constraint)].map((term) => substituted(term, moved));
    const multipliers = rows.map(({ multiplier }) => multiplier);
    return engine.compile({
      inputs: [...engine.state, ...given.values(), tieBreak],
      system: { coordinates: engine.u, multipliers, terms: [...atMoved, ...terms.geometry(this.damping)] },
      outputs: [...moved.all(engine.q), ...engine.v, ...rows.map(total), tieBreak],
    });
  }
}
