/** The stages that follow the assembly, for each kind of analysis. */
import type { Spec } from '../format/spec.js';
import type { Engine } from '../mechanics/engine.js';
import { Dynamics } from './dynamics/dynamics.js';
import { InitialValues } from './initial-values.js';
import { Kinematics } from './kinematics/kinematics.js';
import type { Stage } from './stage.js';
import { Statics } from './statics/statics.js';

type StageClass = new (engine: Engine) => Stage;

const CHAINS: Record<Spec['analysis']['type'], StageClass[]> = {
  dynamics: [InitialValues, Dynamics],
  kinematics: [InitialValues, Kinematics],
  statics: [InitialValues, Statics],
};

export function chainOf(engine: Engine): Stage[] {
  const { spec, reducers } = engine.model;
  const isNeeded = (stage: StageClass): boolean => stage !== InitialValues || reducers.starts.size > 0;
  return CHAINS[spec.analysis.type].filter(isNeeded).map((Stage) => new Stage(engine));
}
