/**
 * A smooth law can be as steep as a jump, as tanh(v / 1e-9) is. Error control then squeezes the motion through it, but
 * no stage need meet its slope, and the derivatives lose how the time of the jump moves.
 */
import type { Engine } from '../../mechanics/engine.js';
import { atTime } from '../../mechanics/messages.js';
import type { StepPlan } from '../../ode/system.js';

/** To cross a jump, steps shrink in proportion to the tolerance. At a loose one, merely steep laws shrink them as much. */
const COLLAPSE = { tolerances: 1000, most: 1e-5 };

/** The times at which two steps in a row are shorter than this share of the longest since the last event. */
function* collapsesIn(
  { times, events }: StepPlan,
  share: number,
): Generator<{ time: number; longest: number }> {
  let longest = 0;
  for (let i = 1; i + 1 < times.length; i++) {
    const [before, after] = [times[i] - times[i - 1], times[i + 1] - times[i]];
    longest = events?.has(i) ? 0 : Math.max(longest, before);
    if (Math.max(before, after) < share * longest && !events?.has(i + 1)) yield { time: times[i], longest };
  }
}

/** Whether a step ends on a landmark within this span, so that the steps do meet the slope there. */
function isMarked(
  { model, branches }: Engine,
  { times, events }: StepPlan,
  from: number,
  to: number,
): boolean {
  const controls = [...model.switching.landmarks].map(({ control }) => branches.indexOf(control));
  return [...(events ?? [])]
    .flatMap(([position, transitions]) =>
      times[position] >= from && times[position] <= to ? transitions : [],
    )
    .some(({ before, after }) => controls.some((i) => before.branches[i] !== after.branches[i]));
}

/** The warnings for a run with derivatives. */
export function unlocatedJumps(engine: Engine, plan: StepPlan, tolerance: number): string[] {
  for (const { time, longest } of collapsesIn(
    plan,
    Math.min(COLLAPSE.tolerances * tolerance, COLLAPSE.most),
  )) {
    if (isMarked(engine, plan, time, time + longest)) continue;
    const cause = `At ${atTime(time)} a force or an integrand changes almost like a jump, so the gradient may be wrong.`;
    return [`${cause} Widen that change, or write it with sign, if or friction.`];
  }
  return [];
}
