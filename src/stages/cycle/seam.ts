/**
 * A switch that lies just where one cycle meets the next may be crossed at the start of a run, at its end, at both or
 * at neither. That does no harm unless a law jumps there and the parameters move the switch away from that instant.
 */
import type { Switch } from '../../expr/switches.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Mask } from '../../linalg/row-space.js';
import type { Vectors } from '../../linalg/span.js';
import { ActiveSet } from '../../mechanics/active-set.js';
import type { Engine } from '../../mechanics/engine.js';
import { Observer } from '../../mechanics/observer.js';
import { lazy } from '../../mechanics/workspace.js';
import { lawsIn } from '../../model/switching.js';
import { writeBundle } from './bundles.js';

/** As shares of the period: a switch this near the start lies on it, and one that moves this far has left it. */
const [ON, MOVED] = [1e-9, 1e-6];

export class Seam {
  private readonly jumps: Switch[];
  private readonly arguments = lazy(
    () =>
      new Observer(
        this.engine,
        this.jumps.map(({ argument }) => argument),
      ),
  );
  private readonly active: ActiveSet;
  private readonly room: Bundle;

  constructor(private readonly engine: Engine) {
    const { located, ofConstraints } = engine.model.switching;
    const ofLaws = new Set(engine.model.names.switches.within(lawsIn(engine.model.reader)));
    this.jumps = located.filter((found) => ofLaws.has(found) && (found.isJump || ofConstraints.has(found)));
    this.active = new ActiveSet(engine.rows);
    this.room = engine.bundle();
  }

  /** `bundle` is the steady state at the start, with its derivatives. */
  hasMovingJump(bundle: Vectors, mask: Mask, period: number): boolean {
    const { engine, jumps } = this;
    if (jumps.length === 0 || bundle.length === 1) return false;
    const [y, observer, count] = [writeBundle(engine, this.room, bundle), this.arguments(), jumps.length];
    this.active.set(mask);
    this.active.load();
    const rates = engine.heap.read(observer.rates(0, y) + count, count);
    const values = engine.heap.read(observer.observe(0, y, bundle.length - 1), bundle.length * count);
    return jumps.some((jump, i) => {
      const travel = Math.abs(rates[i]) * period;
      const isOnSeam = jump.branchAt(values[i] - ON * travel) !== jump.branchAt(values[i] + ON * travel);
      return (
        travel > 0 &&
        isOnSeam &&
        bundle.some((_, k) => k > 0 && Math.abs(values[k * count + i]) > MOVED * travel)
      );
    });
  }
}
