/**
 * Dry friction along a coordinate x, by Coulomb's law. Its effort F acts along x:
 *
 *     sliding:  F = −limit · sign(ẋ);      stuck:  ẋ = 0   while   |F| ≤ static
 *
 * Both limits have the units of an effort along x, and must not be negative.
 */
import type { Scalar } from '../../expr/graph.js';
import { choose } from '../../expr/piecewise.js';
import { add, gate, mul, neg, square, sub } from '../../expr/scalar.js';
import { controlValue, sign } from '../../expr/switches.js';
import type { Row } from '../coordinates/coordinates.js';
import type { Allowance } from '../names/reader.js';
import { MULTIPLIER, POSITION, SIGNAL, SLIP, VELOCITY } from '../tags.js';
import { readCoordinate, type ForceContext, type ForceLaw } from './force-law.js';
import type { FrictionConstraint, FrictionLaw } from './friction-parts.js';

const OF_LOADS: Allowance = {
  tags: SIGNAL,
  remedy: 'Use only the state, reactions and the forces of contacts here.',
};

function addConstraint(
  { coordinates, switches }: ForceContext,
  name: string,
  rate: Scalar,
): FrictionConstraint {
  const [stuck, direction, holds] = [0, 1, 2].map(() => switches.newControl());
  const holdsWhile = mul(controlValue(stuck), sub(1, square(controlValue(direction))));
  const row: Row = { ...coordinates.row(name, 'friction', rate), level: 'velocity', holdsWhile };
  coordinates.constraints.push([row]);
  return { row, stuck, direction, holds };
}

export const friction: ForceLaw<'friction'> = {
  offers: { effort: MULTIPLIER, stuck: POSITION | VELOCITY },
  conditions: ['stuck'],
  read(context, spec, at) {
    const { reader, coordinates } = context;
    const name = String(at('type')[1]);
    const rate = coordinates.der(readCoordinate(context, at('coordinate'), spec.coordinate));
    const constraint = context.isDriven ? undefined : addConstraint(context, name, rate);
    const direction = constraint ? controlValue(constraint.direction) : sign(rate);
    const stuck = constraint ? controlValue(constraint.stuck) : sub(1, square(direction));
    const slip = coordinates.graph.variable(MULTIPLIER | SLIP);

    const readLaw = (): FrictionLaw => {
      const limit = reader.scalar(at('limit'), spec.limit, OF_LOADS);
      const staticLimit =
        spec.static === undefined ? limit : reader.scalar(at('static'), spec.static, OF_LOADS);
      reader.requireWhereFixed(
        limit,
        at('limit'),
        'The limit is negative.',
        'Give its size; it always resists the motion.',
      );
      reader.requireWhereFixed(
        sub(staticLimit, limit),
        at('static'),
        'The static limit is below the sliding one.',
        'Raise it, or leave it out.',
      );
      return { limit, staticLimit, effort: gate(neg(direction), choose(stuck, staticLimit, limit)) };
    };
    context.frictions.push({ name, rate, slip, constraint, readLaw });
    const effort = constraint
      ? add(slip, gate(controlValue(constraint.holds), neg(constraint.row.multiplier)))
      : slip;
    return { quantities: { effort, stuck }, complete: () => ({ loads: [{ effort: slip, rate }] }) };
  },
};
