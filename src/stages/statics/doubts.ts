/** The warnings on an equilibrium. */
import { combine } from '../../linalg/span.js';
import { listed } from '../../mechanics/messages.js';
import type { RunLog } from '../stage.js';
import type { Neighbourhood, Neighbourhoods } from './neighbourhood.js';

export const NEUTRAL =
  'The equilibrium is neutral: some motion meets no stiffness, and along it the start decides the pose.';

/** Statics and the results of vibration settle the same mechanism, and so have the same doubts. */
export function warnOnce(log: RunLog, warnings: readonly string[]): void {
  for (const warning of warnings) if (!log.warnings.includes(warning)) log.warnings.push(warning);
}

/** Rounding is worth a warning from this share of a stiffness. */
const NOTICEABLE = 1e-6;

export function roundingWarnings(neighbourhoods: Neighbourhoods, here: Neighbourhood): string[] {
  const { stiffness, motions } = here;
  const remedy = 'Replace the stiffest spring by a joint, or soften it.';
  if (stiffness.neutral().some((x) => neighbourhoods.hidesStiffness(here, combine(motions, x))))
    return [
      `A motion counts as free, as its stiffness is lost in the rounding of a far stiffer element. ${remedy}`,
    ];
  const error = Number.EPSILON / stiffness.leastFirmness();
  if (error < NOTICEABLE) return [];
  const cause = `The softest motion is so much softer than the elements that it moves that rounding may change its stiffness by ${error.toExponential(0)} of itself.`;
  return [`${cause} ${remedy}`];
}

export function kinkWarnings(names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const cause = `There is a kink or a jump in ${listed([...names])} at the equilibrium, so the slope that frequencies, responses and gradients rest on holds on one side at most.`;
  return [`${cause} Smooth it there, or move the equilibrium off it with a preload.`];
}
