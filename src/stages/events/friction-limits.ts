/** Checks on the limits of a friction that depend on the motion. Those that do not are checked before the run. */
import { RunError } from '../../errors.js';
import { dependsOn, type Scalar } from '../../expr/graph.js';
import { gate, mul, sub } from '../../expr/scalar.js';
import { controlValue } from '../../expr/switches.js';
import type { Friction, FrictionLaw } from '../../model/elements/friction-parts.js';
import { atTime } from '../../mechanics/messages.js';
import { SIGNAL } from '../../model/tags.js';
import type { Device } from '../../ode/events/instant.js';
import { Check } from './check.js';
import { FRICTION_RANK } from './friction-device.js';
import type { GuardList } from './guard-list.js';

/** A Stribeck law meets the static limit at rest, and may round to just above it. */
const ROUNDING = 1e-12;

export function limitChecks(
  { name, constraint }: Friction,
  { limit, staticLimit }: FrictionLaw,
  list: GuardList,
): Device[] {
  const check = (margin: Scalar, rank: number, fault: string): Device =>
    new Check(
      list.add(margin),
      rank,
      ({ t }) => new RunError('contact', `At ${atTime(t)} the friction "${name}" ${fault}`, t, [name]),
    );
  const checks: Device[] = [];
  if (dependsOn(limit, SIGNAL))
    checks.push(
      check(
        limit,
        FRICTION_RANK + 1,
        'has a limit that falls below zero. Take the size of a load, as with abs(…) or norm(…).',
      ),
    );
  // The static limit counts only at rest. It is checked before the friction settles, which it could not do otherwise.
  if (constraint && dependsOn(sub(staticLimit, limit), SIGNAL)) {
    const margin = gate(controlValue(constraint.stuck), sub(staticLimit, mul(1 - ROUNDING, limit)));
    checks.push(
      check(
        margin,
        FRICTION_RANK - 0.5,
        'is at rest, and its static limit is below the sliding one. Raise the static limit, or leave it out.',
      ),
    );
  }
  return checks;
}
