/**
 * A switch that lies just where one cycle meets the next may be crossed at the start of a run, at its end, at both or
 * at neither. If something jumps there and the parameters move the switch, the gradient needs it to count exactly once.
 */
import type { Partition } from '../../expr/switches.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Vectors } from '../../linalg/span.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { lazy } from '../../mechanics/workspace.js';
import { SAME_IN_CYCLE } from '../reduce/clocks.js';
import { writeBundle } from './bundles.js';

/** A cycle that starts this share of its period early has the switch clearly inside. Reducers cannot tell the difference. */
export const LEAD = SAME_IN_CYCLE / 2;
/** As shares of the period: a switch this near the start lies on it, and one that moves this far has left it. */
const [ON, MOVED] = [LEAD / 5, 1e-9];

export class Seam {
  private readonly branches: Partition['branchAt'][];
  private readonly arguments: () => Observer;
  private readonly active: ActiveSet;
  private readonly room: Bundle;

  constructor(private readonly engine: Engine) {
    const { switching, mechanism } = engine.model;
    const jumps = [
      ...switching.located.filter((found) => found.isJump || switching.ofConstraints.has(found)),
      ...mechanism.frictions.map(({ rate }) => ({ argument: rate, branchAt: Math.sign })),
    ];
    this.branches = jumps.map((jump) => (value) => jump.branchAt(value));
    this.arguments = lazy(
      () =>
        new Observer(
          engine,
          jumps.map(({ argument }) => argument),
        ),
    );
    this.active = new ActiveSet(engine.rows);
    this.room = engine.bundle();
  }

  /** `bundle` is the steady state at the start, with its derivatives. */
  hasMovingJump(bundle: Vectors, mask: Mask, period: number): boolean {
    const { engine, branches } = this;
    if (branches.length === 0 || bundle.length === 1) return false;
    const [y, observer, count] = [writeBundle(engine, this.room, bundle), this.arguments(), branches.length];
    this.active.set(mask);
    this.active.load();
    const rates = engine.heap.read(observer.rates(0, y) + count, count);
    const values = engine.heap.read(observer.observe(0, y, bundle.length - 1), bundle.length * count);
    return branches.some((branchAt, i) => {
      const travel = Math.abs(rates[i]) * period;
      const isOnSeam = branchAt(values[i] - ON * travel) !== branchAt(values[i] + ON * travel);
      return (
        travel > 0 &&
        isOnSeam &&
        bundle.some((_, k) => k > 0 && Math.abs(values[k * count + i]) > MOVED * travel)
      );
    });
  }
}
