/** The state at t = 0, and its derivative by the parameters. */
import { RunError, type Diagnostic } from '../../errors.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { countKept, type Mask } from '../../linalg/row-space.js';
import { maxNorm } from '../../linalg/vectors.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { notFinite, overConstrained } from '../../mechanics/failures.js';
import { listed } from '../../mechanics/messages.js';
import { lazy } from '../../mechanics/workspace.js';
import type { State } from '../stage.js';
import { requireDrivers, requireMass } from './freedoms.js';
import type { Placed } from './placer.js';
import { Positions } from './positions.js';
import { indeterminateReactions } from './self-stress.js';

/** What is found once, at the problem's own values if they assemble. */
interface Findings {
  /** Whether the rows of the motion, and those on the velocities, are all independent. */
  isRegular: { motion: boolean; velocities: boolean };
  warnings: Diagnostic[];
}

/** The simulators on one engine share the search for positions, with its code and its reference pose. */
const positionsOf = new WeakMap<Engine, Positions>();

export class Assembly {
  readonly positions: Positions;
  private readonly velocityRows: ActiveSet;
  private readonly velocities: DifferentiableMap;
  /** The pose before and after the last Newton step, through which the derivative goes. */
  private readonly converged: Bundle;
  private readonly placed: Bundle;
  private readonly start: Bundle;
  private readonly bars: [Address, Address];
  private readonly leftovers = lazy(() => this.compileLeftovers());
  private readonly leftover: Bundle;
  private findings?: Findings;
  private last?: { solution: Placed; directions: number };
  warnings: readonly Diagnostic[] = [];

  constructor(private readonly engine: Engine) {
    this.positions = positionsOf.get(engine) ?? new Positions(engine);
    positionsOf.set(engine, this.positions);
    this.velocityRows = new ActiveSet(engine.rows);
    const metric = engine.analysis.hasInertia ? 'mass' : 'geometry';
    this.velocities = this.velocityRows.bind(engine.equations.startingVelocities(metric));
    const { size } = this.positions.nearest;
    [this.converged, this.placed, this.start] = [engine.bundle(size), engine.bundle(size), engine.bundle()];
    this.bars = [engine.heap.allocate(size), engine.heap.allocate(size)];
    this.leftover = engine.bundle(2 * engine.rows.all.length);
  }

  /** The constants' directions must be set. It leaves the constants at these parameters. */
  assemble(parameters: Float64Array, directions: number): State {
    const { engine, positions } = this;
    const { heap } = engine;
    const reference = positions.reference();
    if (!this.findings && !(reference instanceof RunError)) {
      engine.useParameters(engine.nominal);
      this.findings = this.examine(reference);
    }
    const solution = positions.place(parameters);
    const { isRegular, warnings } = this.findings ?? this.examine(solution);
    this.warnings = warnings;

    const { stride } = this.converged;
    const [converged, placed, y] = [
      this.converged.for(directions),
      this.placed.for(directions),
      this.start.for(directions),
    ];
    heap.clear(converged, (directions + 1) * stride);
    heap.values.set(solution.x, converged);
    if (positions.varies)
      positions.stepFor(solution).tangent(0, converged, stride, placed, stride, directions);
    else heap.copy(converged, placed, (directions + 1) * stride);

    const velocities = this.choose(placed, 'velocities', isRegular.velocities);
    this.velocityRows.set(velocities);
    heap.clear(y, (directions + 1) * engine.size);
    this.velocities.tangent(0, placed, stride, y, engine.size, directions);
    this.last = { solution, directions };
    this.checkDropped(y, solution.mask, velocities, directions);
    return { y, mask: this.choose(y, 'motion', isRegular.motion) };
  }

  /** Adds the share of the last assembly to the constants' adjoints. */
  adjoint(startBar: Address): void {
    const { heap, n } = this.engine;
    const { solution, directions } = this.last as NonNullable<Assembly['last']>;
    const [placedBar, unused] = this.bars;
    heap.clear(placedBar + 2 * n, this.placed.stride - 2 * n);
    this.velocities.adjoint(0, this.placed.for(directions), startBar, placedBar);
    if (!this.positions.varies) return;
    this.positions.stepFor(solution).adjoint(0, this.converged.for(directions), placedBar, unused);
  }

  private choose(y: Address, stage: 'motion' | 'velocities', isRegular: boolean): Mask {
    const { rows } = this.engine;
    return isRegular
      ? rows.candidates[stage]
      : stage === 'motion'
        ? rows.independent(0, y, rows.candidates.motion)
        : rows.jacobian.at(0, y).independent(rows.candidates[stage]);
  }

  private examine({ x }: Placed): Findings {
    const { engine } = this;
    const y = this.converged.for(0);
    engine.heap.values.set(x, y);
    const [motion, velocities] = [this.choose(y, 'motion', false), this.choose(y, 'velocities', false)];
    const { hasInertia, hasTime } = engine.analysis;
    if (hasInertia && !this.isClearlyDefinite(y, motion)) requireMass(engine, y);
    if (hasTime && !hasInertia) requireDrivers(engine, y, motion);
    const isRegular = {
      motion: countKept(motion) === countKept(engine.rows.candidates.motion),
      velocities: countKept(velocities) === countKept(engine.rows.candidates.velocities),
    };
    return { isRegular, warnings: indeterminateReactions(engine, y, motion) };
  }

  /** A freedom without mass leaves a zero pivot in the solve for the velocities, which is compiled anyway. */
  private isClearlyDefinite(y: Address, motion: Mask): boolean {
    const { equations, rows, coordinates } = this.engine;
    this.velocityRows.set(motion);
    this.velocities.value(0, y, this.start.for(0));
    const first = countKept(rows.candidates.velocities);
    return coordinates.every(({ scale }, i) =>
      equations.masses.isSizable(scale ** 2 / this.velocities.inversePivot(first + i)),
    );
  }

  /** Each row's error in the positions, then in the velocities. */
  private compileLeftovers(): DifferentiableMap {
    const { rows, model } = this.engine;
    const { candidates, all } = rows;
    const onPositions = all.map(({ value }, row) => (candidates.positions[row] ? value : 0));
    const onVelocities = all.map((row, i) =>
      candidates.velocities[i] ? model.mechanism.coordinates.rateOfRow(row) : 0,
    );
    return this.engine.compile({ outputs: [...onPositions, ...onVelocities] });
  }

  /** The rows that were left out as redundant must hold too, and go on holding when the parameters change. */
  private checkDropped(y: Address, positions: Mask, velocities: Mask, directions: number): void {
    const { engine } = this;
    const { heap, rows, n, size } = engine;
    if (!Number.isFinite(maxNorm(heap.view(y, 2 * n)))) throw notFinite(engine, 0, heap.read(y, 2 * n));
    const isComplete = (mask: Mask, candidates: Mask): boolean =>
      mask.every((kept, row) => kept === candidates[row]);
    if (
      isComplete(positions, rows.candidates.positions) &&
      isComplete(velocities, rows.candidates.velocities)
    )
      return;

    const count = rows.all.length;
    const out = this.leftover.for(directions);
    this.leftovers().tangent(0, y, size, out, 2 * count, directions);
    const speed = (k: number, offset: number): number =>
      maxNorm(heap.read(y + k * size + offset, n).map((x, i) => x / engine.scales[i]));
    for (let k = 0; k <= directions; k++) {
      for (const [part, mask] of [positions, velocities].entries()) {
        const errors = heap
          .read(out + (2 * k + part) * count, count)
          .map((error, row) => error / rows.norms[row]);
        const allowed = 1e-7 * (part === 0 ? 1 + speed(k, 0) : speed(0, n) + speed(k, n)) + 1e-13;
        if (maxNorm(errors) > allowed) throw this.conflict(y, mask, errors, k > 0);
      }
    }
  }

  private conflict(y: Address, mask: Mask, errors: Float64Array, isDerivative: boolean): RunError {
    const { rows } = this.engine;
    const failing = mask.map((kept, row) => Number(kept || Math.abs(errors[row]) > 0.01 * maxNorm(errors)));
    const elements = rows.elements(rows.jacobian.at(0, y).dependency(mask, failing), 1e-3);
    if (isDerivative) return overConstrained(0, elements);
    const message = `The starting velocities conflict: the equations of ${listed(elements)} cannot all hold at t = 0.`;
    return new RunError(
      'assembly',
      `${message} Remove one of the conditions, or make them agree.`,
      0,
      elements,
    );
  }
}
