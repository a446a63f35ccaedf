/** The regimes of a dynamic run, whose rows and stages the monitor of singular positions chooses for each step. */
import type { Address } from '../../kernel/heap.js';
import type { Engine } from '../../mechanics/engine.js';
import { Projector } from '../../mechanics/projector.js';
import { SingularityMonitor } from '../../singular/monitor.js';
import { MotionRegimes, type MotionRegime } from '../integrate/regimes.js';

export class DynamicRegimes extends MotionRegimes {
  /** These are absent without constraints, and in the penalty formulation. */
  readonly projector?: Projector;
  readonly monitor?: SingularityMonitor;

  constructor(engine: Engine) {
    super(engine);
    if (engine.rows.motionCount === 0 || engine.equations.isPenalty) return;
    // Rows that only keep Euler parameters of unit length are never singular, and any metric just rescales those.
    const onlyRescales =
      4 * engine.rows.motionCount === engine.coordinates.filter(({ kind }) => kind === 'euler').length;
    this.projector = new Projector(engine, onlyRescales ? 'geometry' : engine.metric, this.active);
    if (onlyRescales) return;
    this.monitor = new SingularityMonitor(engine, this.projector, (change) =>
      this.use({ ...this.current, ...change }),
    );
  }

  override use(regime: MotionRegime): void {
    if (regime.mask !== this.current?.mask) this.monitor?.noteProjection(NaN);
    super.use(regime);
    if (!this.projector) return;
    this.projector.lastStep = regime.projectsStages ? 1e-9 : 1e-6;
    this.projector.leastSteps = regime.projectsStages ? 2 : 1;
  }

  override choose(t: number, y: Address): MotionRegime {
    this.monitor?.choose(t, y, this.current);
    return this.current;
  }

  override reconsider(): boolean {
    return this.monitor?.reconsider(this.current) ?? false;
  }
}
