/** Settles a mechanism and linearizes it there. Time stands at 0, so drivers hold their starting positions. */
import type { Pencil } from '../../linalg/pencil.js';
import type { Engine } from '../../mechanics/engine.js';
import { ACCELERATION, POSITION, VELOCITY } from '../../model/tags.js';
import { requireMass } from '../assembly/freedoms.js';
import type { State } from '../stage.js';
import { kinkWarnings, roundingWarnings } from '../statics/doubts.js';
import { Settling, type Settled } from '../statics/settling.js';
import { columnsOfUnknowns, forceParts, residualsOf, Slopes, type Part } from '../statics/slopes.js';
import { SmallMotions } from './small-motions.js';

export interface Linearized {
  settled: Settled;
  motions: SmallMotions;
  /** The derivative of the equations along each direction, as the equilibrium moves. */
  tangents: Pencil[];
  warnings: string[];
}

export class Linearizer {
  readonly slopes: Slopes;
  private readonly settling: Settling;

  constructor(private readonly engine: Engine) {
    this.settling = new Settling(engine);
    const columns = columnsOfUnknowns(engine);
    const parts: Part[] = [
      ...engine.equations.terms
        .mass()
        .map((term) => ({ residuals: residualsOf(term, columns), by: ACCELERATION })),
      ...forceParts(engine, columns, POSITION | VELOCITY),
    ];
    this.slopes = new Slopes(engine, this.settling.equilibrium.neighbourhoods.active, parts, columns);
  }

  run(start: State, directions: number): Linearized {
    const { engine, slopes, settling } = this;
    const settled = settling.run(start, directions);
    const { y, here } = settled;
    requireMass(engine, y);
    const { pencil, tangents } = slopes.at(y, directions);
    const warnings = [
      ...roundingWarnings(settling.equilibrium.neighbourhoods, here),
      ...kinkWarnings(slopes.kinks(y)),
    ];
    return { settled, motions: new SmallMotions(engine, y, here, pencil, 0), tangents, warnings };
  }
}
