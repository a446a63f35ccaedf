/** The stage of statics: it settles the mechanism, and shows the equilibrium to the reducers. */
import type { Engine } from '../../mechanics/engine.js';
import { pullRestingSpan, restingSpan } from '../span.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { contactWarnings, kinkWarnings, NEUTRAL, roundingWarnings, warnOnce } from './doubts.js';
import { Settling } from './settling.js';

export class Statics implements Stage {
  private readonly settling: Settling;

  constructor(private readonly engine: Engine) {
    this.settling = new Settling(engine);
  }

  run(start: State, { directions, onSpan, log }: RunContext): Pass {
    const { equilibrium, watch } = this.settling;
    const { neighbourhoods } = equilibrium;
    const { y, here, within, adjoint } = this.settling.run(start, directions);
    within(() => onSpan(restingSpan(y, directions)));
    log.stats.steps = equilibrium.iterations;
    log.stats.evaluations = neighbourhoods.evaluations;
    log.stats.maxConstraintError = watch.maxConstraintError;
    if (here.stiffness.neutral().length > 0) warnOnce(log, [NEUTRAL]);
    warnOnce(log, roundingWarnings(neighbourhoods, here));
    if (directions > 0) warnOnce(log, kinkWarnings(within(() => neighbourhoods.slopes.kinks(y))));
    warnOnce(log, contactWarnings(this.engine, equilibrium.contacts.doubtful(y, here), directions > 0));
    return {
      end: { y, mask: here.mask },
      adjoint: (yBar, seeds) => {
        within(() => pullRestingSpan(seeds, y, yBar));
        adjoint(yBar);
      },
    };
  }
}
