/** `until` on joints and drivers: their rows hold until a condition first does. */
import { sub } from '../../expr/scalar.js';
import { controlValue } from '../../expr/switches.js';
import type { Spec } from '../../format/spec.js';
import type { Trigger } from '../objective/latch.js';
import { REDUCIBLE } from '../objective/reducers.js';
import type { ForceContext } from './force-law.js';

/** By the name of what lets go. Every row must exist by now. */
export function readReleases(
  { reader, switches, coordinates }: ForceContext,
  spec: Spec,
): Map<string, Trigger> {
  const releases = new Map<string, Trigger>();
  for (const section of ['joints', 'drivers'] as const) {
    for (const [name, { until }] of spec[section]) {
      if (until === undefined) continue;
      const control = switches.newControl();
      releases.set(name, {
        control,
        condition: reader.condition([section, name, 'until'], until, REDUCIBLE),
      });
      for (const row of coordinates.constraints.flat()) {
        if (row.element === name && (row.role === 'joint' || row.role === 'driver'))
          row.holdsWhile = sub(1, controlValue(control));
      }
    }
  }
  return releases;
}
