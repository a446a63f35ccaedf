/** The equations of motion and everything in them, at one instant. */
import { controlValue } from '../expr/switches.js';
import type { Engine } from '../mechanics/engine.js';
import type { Row } from '../model/coordinates/coordinates.js';
import type { Span } from '../stages/span.js';
import { pullBack } from '../expr/derivative.js';
import type { Node } from '../expr/graph.js';
import { neg, sum } from '../expr/scalar.js';
import { replacing } from '../expr/substitute.js';
import type { Term } from '../kernel/map-definition.js';
import { ACCELERATION, POSITION, VELOCITY } from '../model/tags.js';
import { byBody, stateOf } from './describe.js';
import { Snapshot, type Symbolic } from './snapshot.js';
import type { Instant } from './types.js';

/** A row, a column and a number to add there. */
type Entry = [number, number, number];
type MatrixName = 'M' | 'PhiQ' | 'stiffness' | 'damping';
/** For each joint or driver with `until`, 1 once it has let go. */
type Parts = Omit<Instant, MatrixName | 'released'> & { released: number[] } & Record<MatrixName, Entry[]>;

const tagOf = ({ level }: Row): number => (level === 'velocity' ? VELOCITY : POSITION);

function dense(entries: readonly Entry[], rows: number, columns: number): number[][] {
  const matrix = Array.from({ length: rows }, () => new Array<number>(columns).fill(0));
  for (const [row, column, value] of entries) matrix[row][column] += value;
  return matrix;
}

function symbolicParts(engine: Engine): Symbolic<Parts> {
  const { mechanism } = engine.model;
  const { terms } = engine.equations;
  const rows = engine.rows.motion.flat();
  const indices = new Map(engine.coordinates.map((coordinate, i) => [coordinate, i]));
  const indexOf = (variable: Node): number => indices.get(mechanism.coordinates.of(variable)) as number;
  const entries = (row: number, value: Symbolic<number>, tag: number): Symbolic<Entry>[] =>
    [...pullBack([value], [1], tag)].map(([variable, slope]) => [row, indexOf(variable), slope]);
  const slopes = (of: Term[], tag: number): Symbolic<Entry>[] =>
    of.flatMap((term) => [...term].flatMap(([unknown, value]) => entries(indexOf(unknown), value, tag)));

  const applied = [...terms.inertia(mechanism.gravity), ...terms.loads()];
  const reactions = rows.map((row) => terms.generalized([row.value], [row.multiplier], tagOf(row)));
  const unaccelerated = replacing(ACCELERATION, () => 0);
  const shares = engine.u.map((): Symbolic<number>[] => []);
  for (const [unknown, value] of applied.flatMap((term) => [...term])) shares[indexOf(unknown)].push(value);
  return {
    time: engine.time,
    coordinates: engine.coordinates.map(({ name }) => name),
    equations: rows.map(({ element }) => element),
    q: engine.q,
    rates: engine.v,
    states: Object.fromEntries(mechanism.states.variables),
    released: [...mechanism.releases.values()].map(({ control }) => controlValue(control)),
    accelerations: engine.u,
    multipliers: rows.map(({ multiplier }) => multiplier),
    bodies: byBody(mechanism, (body) => stateOf(mechanism, body)),
    M: slopes(applied, ACCELERATION),
    Phi: rows.map(({ value }) => value),
    PhiQ: rows.flatMap((row, i) => entries(i, row.value, tagOf(row))),
    Q: shares.map((list) => neg(unaccelerated.one(sum(list)))),
    stiffness: slopes([...applied, ...reactions], POSITION),
    damping: slopes(applied, VELOCITY),
  };
}

export type Inspector = (span: Pick<Span, 'observe'>, t: number) => Instant;

export function inspector(engine: Engine): Inspector {
  const snapshot = new Snapshot<Parts>(engine, symbolicParts(engine));
  const { n } = engine;
  return (span, t) => {
    const parts = snapshot.read(span.observe(snapshot.observer, t));
    return {
      ...parts,
      released: [...engine.model.mechanism.releases.keys()].filter((_, i) => parts.released[i] === 1),
      M: dense(parts.M, n, n),
      PhiQ: dense(parts.PhiQ, parts.Phi.length, n),
      stiffness: dense(parts.stiffness, n, n),
      damping: dense(parts.damping, n, n),
    };
  };
}
