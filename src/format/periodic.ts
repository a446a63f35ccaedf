/** The keys that a periodic analysis needs, and those that make no sense in one. */
import type { Checker } from './checker.js';
import type { Spec } from './spec.js';

export function checkPeriodic(
  checker: Checker,
  { analysis, joints, drivers }: Pick<Spec, 'analysis' | 'joints' | 'drivers'>,
): void {
  const { type, cycle, duration, until } = analysis;
  if (type !== 'periodic') {
    if (cycle === undefined) return;
    const remedy = 'Write type: periodic, or remove it. A load case removes it with cycle: null.';
    checker.fail(['analysis', 'cycle'], `An analysis of type ${type} has no cycle.`, remedy);
    return;
  }
  if (cycle === undefined && duration === undefined) {
    const remedy =
      'Give the period of the loads as "duration", or an angle that turns once in a cycle as "cycle".';
    checker.fail(['analysis'], 'The periodic analysis does not say how long a cycle is.', remedy);
  }
  if (until !== undefined) {
    const remedy = 'Remove "until". To end the cycle after a turn of an angle, name that as "cycle".';
    checker.fail(['analysis', 'until'], 'A steady cycle cannot end early.', remedy);
  }
  for (const [section, elements] of Object.entries({ joints, drivers })) {
    for (const [name, element] of elements) {
      if (element.until === undefined) continue;
      const cause = `"${name}" is removed for good, so the motion cannot repeat.`;
      checker.fail(
        [section, name, 'until'],
        cause,
        'Remove "until", or use a contact, which can close again.',
      );
    }
  }
}
