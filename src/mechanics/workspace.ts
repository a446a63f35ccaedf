/** A model with its heap. A state y is all positions, then all velocities, then the problem's own states. */
import { dependsOn, tagsOf, type Node, type Scalar } from '../expr/graph.js';
import { Branches } from '../kernel/branches.js';
import { evaluator, bind, replacing, type NumericEvaluator } from '../expr/substitute.js';
import { Bundle } from '../kernel/bundle.js';
import { Constants } from '../kernel/constants.js';
import { Heap, type Address } from '../kernel/heap.js';
import { substituted, type DifferentiableMap, type MapDefinition } from '../kernel/map-definition.js';
import type { MapCache } from '../kernel/map-cache.js';
import { compileMap } from '../kernel/map.js';
import { analysisOf, type Analysis } from '../model/analysis.js';
import type { Coordinate } from '../model/coordinates/coordinates.js';
import type { Model } from '../model/model.js';
import { CONSTANT, SLIP, STATE, VIRTUAL } from '../model/tags.js';
import { Scaling } from './scaling.js';
import { Slip, SlipMap } from './slip.js';

type Draft = Partial<MapDefinition> & Pick<MapDefinition, 'outputs'>;

function tagsIn({ outputs, system }: Draft): number {
  return tagsOf([...outputs.flat(), ...(system?.terms ?? []).flatMap((term) => [...term.values()])]);
}

export class Workspace {
  readonly analysis: Analysis;
  readonly heap = new Heap();
  /** The free parameters, then the values of `initial(…)`. */
  readonly constants: Constants;
  readonly branches: Branches;
  /** Where the signals under `std` are measured from. */
  readonly origins: Address;
  readonly coordinates: readonly Coordinate[];
  /** The number of coordinates. */
  readonly n: number;
  /** The free parameters' values in the problem. */
  readonly nominal: Float64Array;
  readonly scaling: Scaling;
  /** The size of a large change of each coordinate, at the parameter values in use. */
  readonly scales: Float64Array;
  readonly time: Node;
  readonly q: Node[];
  readonly v: Node[];
  /** The accelerations, which also serve as the unknown corrections of a projection. */
  readonly u: Node[];
  readonly state: Node[];
  /** The positions and velocities, and then the problem's own states. */
  readonly wholeState: Node[];
  readonly stateCount: number;
  readonly slip: Slip;
  /** The length of a vector of the run: a state, then the running integrals. */
  readonly size: number;
  /** Present where several simulators work in this space. */
  sharedMaps?: MapCache;

  constructor(readonly model: Model) {
    this.analysis = analysisOf(model.spec);
    const parameters = model.parameters.free.map(({ variable }) => variable);
    this.constants = new Constants(this.heap, [...parameters, ...model.reducers.starts.keys()]);
    this.branches = new Branches(this.constants, model.names.switches);
    this.origins = this.constants.addControls(model.reducers.spreads.map(({ origin }) => origin));
    const coordinates = (this.coordinates = model.mechanism.coordinates.list);
    this.n = coordinates.length;
    this.nominal = model.parameters.freeValues();
    this.scaling = new Scaling(model, this.constants, this.nominal);
    this.scales = Float64Array.from(coordinates, ({ scale }) => scale);
    this.time = model.names.time;
    this.q = coordinates.map(({ q }) => q);
    this.v = coordinates.map(({ v }) => v);
    this.u = coordinates.map(({ a }) => a);
    this.state = [...this.q, ...this.v];
    this.wholeState = [...this.state, ...model.mechanism.states.variables.values()];
    this.slip = new Slip(model.mechanism);
    this.stateCount = this.wholeState.length;
    const integrals = this.analysis.hasTime ? model.reducers.integrands.items.length : 0;
    this.size = this.stateCount + integrals;
  }

  /** A map of the time and the state, unless `definition` says otherwise. */
  compile(definition: Draft): DifferentiableMap {
    const real = this.realized(definition);
    const isOpen = this.slip.implicit.length > 0 && (tagsIn(real) & SLIP) !== 0;
    const readsStates = this.stateCount > 2 * this.n && (isOpen || (tagsIn(real) & STATE) !== 0);
    const closed = { time: this.time, inputs: readsStates ? this.wholeState : this.state, ...real };
    const whole = isOpen ? this.realized(this.slip.open(closed)) : closed;
    const compile = (): DifferentiableMap => compileMap(this.constants, whole);
    const map = this.sharedMaps?.get(whole, compile) ?? compile();
    return isOpen ? new SlipMap(this.constants, this.slip, map) : map;
  }

  /** Without virtual displacements, and with the laws of the frictions that need no solving for. */
  private realized<T extends Draft>(definition: T): T {
    const still = replacing(VIRTUAL, () => 0);
    const real = replacing(VIRTUAL | SLIP, (x) =>
      x.tags & SLIP ? still.one(this.slip.explicit.get(x) ?? x) : 0,
    );
    const outputs = definition.outputs.map((group) => real.all([group].flat()));
    const system = definition.system && {
      ...definition.system,
      terms: definition.system.terms.map((term) => substituted(term, real)),
    };
    return { ...definition, system, outputs };
  }

  /** The coordinates at the guess, with its lengths scaled to the parameter values in use. */
  guessedPositions(): Float64Array {
    return this.scales.map((scale, i) => this.coordinates[i].start * (scale / this.coordinates[i].scale));
  }

  vector(): Address {
    return this.heap.allocate(this.size);
  }

  bundle(stride = this.size): Bundle {
    return new Bundle(this.heap, stride);
  }

  /** The largest difference between two sets of positions, each over its scale. NaN if either has one. */
  distance(a: Address, b: Address): number {
    const { scales } = this;
    const { values } = this.heap;
    let most = 0;
    for (let i = 0; i < this.n; i++)
      most = Math.max(most, Math.abs(values[a + i] - values[b + i]) / scales[i]);
    return most;
  }

  /** The same among the coordinates of rotation, in which the equations are far from linear. */
  turning(a: Address, b: Address): number {
    const { values } = this.heap;
    let most = 0;
    for (let i = 0; i < this.n; i++) {
      const { kind } = this.coordinates[i];
      if (kind !== 'length')
        most = Math.max(most, Math.abs(values[a + i] - values[b + i]) * (kind === 'euler' ? 2 : 1));
    }
    return most;
  }

  /** Evaluates without compiling, at the present constants. Variables that are not given are 0. */
  evaluatorAt(t: number, state: ArrayLike<number>, more: [Node, number][] = []): NumericEvaluator {
    const { constants } = this;
    const known = new Map([
      [this.time, t],
      ...bind(constants.variables, this.heap.view(constants.values, constants.count)),
      ...this.branches.bindings(),
      ...bind(this.wholeState, state),
      ...more,
    ]);
    return evaluator({ get: (variable) => known.get(variable) ?? 0 });
  }
}

export function varies(x: Scalar): boolean {
  return dependsOn(x, CONSTANT);
}

/** A value that is made when first asked for. */
export function lazy<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}
