/**
 * Statics. A change of the parameters moves the equilibrium in two parts: dq₀, which keeps the constraints, and
 * N K⁻¹ Nᵀ dg along the freedoms N, which restores the balance that the parameters and dq₀ have upset by dg.
 */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { countKept } from '../../linalg/row-space.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { pullRestingSpan, restingSpan, type CostSeeds } from '../span.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { Watch } from '../../mechanics/watch.js';
import type { Bundle } from '../../mechanics/workspace.js';
import { combine, Equilibrium, type Linearization } from './equilibrium.js';

const NEUTRAL =
  'The equilibrium is neutral: some motion meets no stiffness, and along it the start decides the pose.';

/** K⁻¹, and 0 along any motion without stiffness. */
function complianceOf({ stiffness, negligible }: Linearization): { compliance: Matrix; isNeutral: boolean } {
  if (stiffness.rows === 0) return { compliance: stiffness, isNeutral: false };
  const { leftSingularVectors, rightSingularVectors, diagonal } = new SingularValueDecomposition(stiffness);
  const inverses = diagonal.map((value) => (value > negligible ? 1 / value : 0));
  const compliance = rightSingularVectors.mmul(Matrix.diag(inverses)).mmul(leftSingularVectors.transpose());
  return { compliance, isNeutral: inverses.includes(0) };
}

export class Statics implements Stage {
  private readonly equilibrium: Equilibrium;
  private readonly step: DifferentiableMap;
  private readonly watch: Watch;
  private readonly before: Bundle;
  private readonly settled: Bundle;
  private readonly forces: Bundle;
  private readonly bars: [Address, Address, Address];

  constructor(private readonly engine: Engine) {
    this.equilibrium = new Equilibrium(engine);
    this.step = this.equilibrium.active.bind(engine.equations.positionStep('geometry'));
    this.watch = new Watch(engine);
    [this.before, this.settled, this.forces] = [engine.bundle(), engine.bundle(), engine.bundle(engine.n)];
    this.bars = [engine.vector(), engine.vector(), engine.vector()];
  }

  run(start: State, { directions, onSpan, log }: RunContext): Pass {
    const { engine, equilibrium, watch } = this;
    const linear = equilibrium.find(start);
    const { compliance, isNeutral } = complianceOf(linear);
    const y = this.withDirections(start.y, linear, compliance, directions);
    watch.reset();
    watch.check(0, y, directions, countKept(linear.mask) < engine.rows.motionCount ? linear.mask : undefined);
    equilibrium.active.load();
    onSpan(restingSpan(y, directions));
    log.stats.steps = equilibrium.iterations;
    log.stats.evaluations = equilibrium.evaluations;
    log.stats.maxConstraintError = watch.maxConstraintError;
    if (isNeutral) log.warnings.push(NEUTRAL);
    return {
      end: { y, mask: linear.mask },
      adjoint: (startBar, seeds) => this.adjoint(y, linear, compliance.transpose(), startBar, seeds),
    };
  }

  private withDirections(
    start: Address,
    linear: Linearization,
    compliance: Matrix,
    directions: number,
  ): Address {
    const { heap, n, size, scales } = this.engine;
    const [before, y, forces] = [this.before, this.settled, this.forces].map((bundle) =>
      bundle.for(directions),
    );
    heap.copy(this.equilibrium.y, before, n);
    for (let k = 1; k <= directions; k++) heap.copy(start + k * size, before + k * size, n);
    this.step.tangent(0, before, size, y, size, directions);
    this.equilibrium.unbalanced.tangent(0, y, size, forces, n, directions);
    for (let k = 1; k <= directions; k++) {
      const move = this.response(linear, compliance, this.equilibrium.scaled(forces + k * n));
      move.forEach((x, i) => (heap.values[y + k * size + i] += x * scales[i]));
    }
    return y;
  }

  private response({ basis }: Linearization, compliance: Matrix, force: Float64Array): Float64Array {
    const along = basis.map((vector) => dot(vector, force));
    const moves = basis.map((_, i) => dot(compliance.getRow(i), along));
    return combine(basis, moves, this.engine.n);
  }

  private adjoint(
    y: Address,
    linear: Linearization,
    transposed: Matrix,
    startBar: Address,
    seeds: CostSeeds,
  ): void {
    const { heap, n, size, scales } = this.engine;
    const [yBar, forceBar, extraBar] = this.bars;
    heap.copy(startBar, yBar, size);
    this.equilibrium.active.load();
    pullRestingSpan(seeds, y, yBar);
    const response = this.response(
      linear,
      transposed,
      heap.read(yBar, n).map((x, i) => x * scales[i]),
    );
    heap.values.set(
      response.map((x, i) => x / scales[i]),
      forceBar,
    );
    this.equilibrium.unbalanced.adjoint(0, y, forceBar, extraBar);
    for (let i = 0; i < n; i++) heap.values[yBar + i] += heap.values[extraBar + i];
    heap.clear(yBar + n, n);
    this.step.adjoint(0, this.equilibrium.y, yBar, startBar);
  }
}
