/** Small vibrations about the equilibrium that the start settles into. Drivers hold their starting positions. */
import type { State } from '../stage.js';
import { Matrix } from 'ml-matrix';
import { pullBack } from '../../expr/derivative.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { dot } from '../../linalg/vectors.js';
import { VELOCITY } from '../../model/tags.js';
import { requireMass } from '../assembly/freedoms.js';
import type { Engine } from '../../mechanics/engine.js';
import { combine, Equilibrium } from './equilibrium.js';
import { vibrationsOf, type Vibration } from './vibration.js';

export class ModalAnalysis {
  private readonly equilibrium: Equilibrium;
  /** From a state to M q̇. */
  private readonly momenta: DifferentiableMap;
  private readonly state: Address;
  private readonly out: Address;

  constructor(private readonly engine: Engine) {
    this.equilibrium = new Equilibrium(engine);
    const momenta = pullBack([engine.model.mechanism.kineticEnergy()], [1], VELOCITY);
    this.momenta = engine.compile({ outputs: [engine.v.map((v) => momenta.get(v) ?? 0)] });
    [this.state, this.out] = [engine.vector(), engine.vector()];
  }

  /** The equilibrium, and modes whose shapes are velocities of the coordinates. */
  run(start: State): { y: Address; vibrations: Vibration[] } {
    const { engine, equilibrium } = this;
    const { basis, stiffness, negligible } = equilibrium.find(start);
    requireMass(engine, equilibrium.y);
    const damping = equilibrium.resistance(basis, engine.n);
    const velocities = basis.map((vector) => vector.map((x, i) => x * engine.scales[i]));
    const momenta = velocities.map((velocity) => this.momentumOf(velocity));
    const mass = Matrix.zeros(basis.length, basis.length);
    velocities.forEach((velocity, i) =>
      momenta.forEach((momentum, j) => mass.set(i, j, dot(velocity, momentum))),
    );
    const vibrations = vibrationsOf(mass, damping, stiffness, negligible).map((vibration) => ({
      ...vibration,
      shape: [...combine(velocities, vibration.shape, engine.n)],
    }));
    return { y: equilibrium.y, vibrations };
  }

  private momentumOf(velocity: Float64Array): Float64Array {
    const { heap, n } = this.engine;
    heap.copy(this.equilibrium.y, this.state, n);
    heap.values.set(velocity, this.state + n);
    this.momenta.value(0, this.state, this.out);
    return heap.read(this.out, n);
  }
}
