/** What sets the kinds of analysis apart. Other code asks for these traits, and never for the kind. */
import type { Spec } from '../format/spec.js';

export interface Analysis {
  /** Whether the run has a duration, and so signals and reducers. */
  hasTime: boolean;
  /** Whether masses and forces make the motion. If not, drivers do, and masses are optional. */
  hasInertia: boolean;
  /** Whether the run is one cycle of a steady state. */
  repeats?: boolean;
}

const ANALYSES: Record<Spec['analysis']['type'], Analysis> = {
  dynamics: { hasTime: true, hasInertia: true },
  kinematics: { hasTime: true, hasInertia: false },
  periodic: { hasTime: true, hasInertia: true, repeats: true },
  statics: { hasTime: false, hasInertia: false },
};

export function analysisOf({ analysis }: Spec): Analysis {
  return ANALYSES[analysis.type];
}
