/** Settles a mechanism and linearizes it there. Time stands at 0, so drivers hold their starting positions. */
import type { Node } from '../../expr/graph.js';
import { sub } from '../../expr/scalar.js';
import type { Pencil } from '../../linalg/pencil.js';
import type { Engine } from '../../mechanics/engine.js';
import type { Channel } from '../../model/objective/vibrations.js';
import { ACCELERATION, MULTIPLIER, POSITION, VELOCITY, VIRTUAL } from '../../model/tags.js';
import { requireMass } from '../assembly/freedoms.js';
import type { State } from '../stage.js';
import { contactWarnings, kinkWarnings, roundingWarnings } from '../statics/doubts.js';
import { Settling, type Settled } from '../statics/settling.js';
import {
  columnsOfUnknowns,
  forceParts,
  reactionParts,
  residualsOf,
  roughNodes,
  Slopes,
  type Columns,
  type Part,
} from '../statics/slopes.js';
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

  /** The signals and the inputs of the channels border the equations. */
  constructor(
    private readonly engine: Engine,
    private readonly channels: readonly Channel[] = [],
  ) {
    this.settling = new Settling(engine);
    const columns = this.columns();
    const masses = engine.equations.terms.mass();
    const parts = [
      ...masses.map((term): Part => ({ residuals: residualsOf(term, columns), by: ACCELERATION })),
      ...forceParts(engine, columns, POSITION | VELOCITY | VIRTUAL),
      ...this.constraintParts(columns),
      ...this.signalParts(),
    ];
    this.slopes = new Slopes(engine, this.settling.equilibrium.neighbourhoods.active, parts, columns);
  }

  /** The places of a channel's signal and input in the border. */
  portsOf(channel: number): { signal: number; input: number } {
    const { channels } = this;
    return { signal: channel, input: channels.findIndex(({ input }) => input === channels[channel].input) };
  }

  run(start: State, directions: number): Linearized {
    const { engine, slopes, settling } = this;
    const settled = settling.run(start, directions);
    const { y, here, holding, within } = settled;
    const { neighbourhoods, contacts } = settling.equilibrium;
    requireMass(engine, y, holding);
    const { pencil, tangents } = within(() => slopes.at(y, directions));
    const warnings = [
      ...roundingWarnings(neighbourhoods, here),
      ...kinkWarnings(within(() => slopes.kinks(y))),
      ...contactWarnings(engine, contacts.doubtful(y, here), true),
    ];
    return {
      settled,
      motions: new SmallMotions(engine, settled, pencil, this.channels.length),
      tangents,
      warnings,
    };
  }

  private columns(): Columns {
    const { model, n, rows } = this.engine;
    const { excitations, coordinates } = model.mechanism;
    const columns = columnsOfUnknowns(this.engine);
    this.channels.forEach(({ input }, channel) => {
      const column = n + rows.motionCount + this.portsOf(channel).input;
      const excitation = excitations.of(input);
      [excitation, coordinates.der(excitation)].forEach((x, order) =>
        columns.set(x as Node, { column, order }),
      );
    });
    return columns;
  }

  /** Φq, Φqᵀ and the drivers' inputs. */
  private constraintParts(columns: Columns): Part[] {
    const { rows, model } = this.engine;
    const { excitations } = model.mechanism;
    const equations = rows.motion.map((group) => ({
      residuals: group.map(({ value, multiplier, role, element }): Part['residuals'][number] => [
        columns.get(multiplier)?.column as number,
        role === 'driver' ? sub(value, excitations.of(element)) : value,
      ]),
      by: POSITION | VIRTUAL,
    }));
    return [...equations, ...reactionParts(this.engine, columns, MULTIPLIER)];
  }

  /** A kink that a signal has from the law of a force is reported as that force's. */
  private signalParts(): Part[] {
    const { n, rows, model } = this.engine;
    const efforts = model.mechanism.allForces().flatMap(({ loads }) => loads.map(({ effort }) => effort));
    const ofForces = new Set(this.channels.length > 0 ? roughNodes(efforts) : []);
    return this.channels.map(({ signal, text }, channel) => ({
      name: roughNodes([signal]).some((node) => !ofForces.has(node)) ? text : undefined,
      residuals: [[n + rows.motionCount + channel, signal]],
      by: POSITION | VELOCITY | ACCELERATION | MULTIPLIER | VIRTUAL,
    }));
  }
}
