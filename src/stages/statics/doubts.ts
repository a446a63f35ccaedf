/** The warnings on an equilibrium. */
import { tagsOf } from '../../expr/graph.js';
import { combine } from '../../linalg/span.js';
import { listed } from '../../mechanics/messages.js';
import type { Engine } from '../../mechanics/engine.js';
import { MULTIPLIER } from '../../model/tags.js';
import type { RunLog } from '../stage.js';
import type { Neighbourhood, Neighbourhoods } from './neighbourhood.js';
import { signalsAtRest } from './refusals.js';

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

/** `hasSlopes` says whether gradients or vibrations are taken, for which it matters on which side a contact is. */
export function contactWarnings(
  engine: Engine,
  { unloaded, redundant }: Record<'unloaded' | 'redundant', string[]>,
  hasSlopes: boolean,
): string[] {
  const warnings: string[] = [];
  if (unloaded.length > 0 && hasSlopes) {
    const cause = `There is touch without load at ${listed(unloaded)}, so frequencies, responses and gradients hold on one side at most.`;
    warnings.push(`${cause} Add some clearance, or a preload.`);
  }
  if (redundant.length > 0 && (hasSlopes || tagsOf(signalsAtRest(engine)) & MULTIPLIER)) {
    const cause = `Other contacts or joints already hold what ${listed(redundant)} would, so the forces given are one solution of many, and gradients hold only for changes that keep all of them touching.`;
    warnings.push(`${cause} Remove one, or put springs in their place.`);
  }
  return warnings;
}
