/** The regimes of a kinematic run. Each has its path, and an event that changes the constraints starts a new one. */
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Watch } from '../../mechanics/watch.js';
import { SingularityDetector } from '../../singular/detector.js';
import { MotionRegimes, type MotionRegime } from '../integrate/regimes.js';
import type { State } from '../stage.js';
import { KnotSolver } from './knots.js';
import { Path, type PathLimits } from './path.js';
import { Sampler } from './sampler.js';

export interface KinematicRegime extends MotionRegime {
  readonly path: Path;
}

export class KinematicRegimes extends MotionRegimes<KinematicRegime> {
  readonly sampler: Sampler;
  readonly knots: KnotSolver;
  private limits!: PathLimits;
  private detector!: SingularityDetector;
  /** The positions at the latest instant at which a path was started. */
  private joint?: { t: number; positions: Float64Array };

  constructor(engine: Engine, watch: Watch) {
    super(engine);
    this.sampler = new Sampler(engine, this.active);
    this.knots = new KnotSolver(engine, this.active, watch, () => this.current.holding);
  }

  beginPath(t: number, { y, mask, holding }: State, limits: PathLimits): void {
    const { heap, n, rows } = this.engine;
    [this.limits, this.detector] = [limits, new SingularityDetector(rows)];
    this.sampler.evaluations = this.knots.evaluations = 0;
    this.joint = { t, positions: heap.read(y, n) };
    this.begin(mask, holding);
    this.use(Object.assign(this.current, { path: this.newPath(this.current) }));
  }

  override use(regime: KinematicRegime): void {
    super.use(regime);
    this.sampler.use(regime.path);
  }

  override withBranches(branches: Float64Array, t: number, y: Address): KinematicRegime {
    const { heap, n, constraintControls } = this.engine;
    const regime = super.withBranches(branches, t, y);
    if (constraintControls.every((control) => branches[control] === this.current.branches[control]))
      return regime;
    if (this.joint?.t !== t) this.joint = { t, positions: heap.read(this.sampler.stateAt(t, 0), n) };
    return { ...regime, path: this.newPath(regime) };
  }

  protected override stateAt(t: number): Address {
    return this.sampler.stateAt(t, 0);
  }

  /** A path belongs to the parameters of its own run. */
  replay(): KinematicRegime {
    return this.current;
  }

  private newPath({ mask }: MotionRegime): Path {
    const { t, positions } = this.joint as NonNullable<KinematicRegimes['joint']>;
    return new Path(this.knots, this.detector, this.limits, { t, positions, mask });
  }
}
