/** The stages that follow the assembly, for each kind of analysis. */
import type { Spec } from '../format/spec.js';
import type { Engine } from '../mechanics/engine.js';
import { SteadyCycle } from './cycle/steady-cycle.js';
import { Dynamics } from './dynamics/dynamics.js';
import { GivenStart } from './given-start.js';
import { InitialStates } from './initial-states.js';
import { InitialValues } from './initial-values.js';
import { Integrate } from './integrate/integrate.js';
import { Kinematics } from './kinematics/kinematics.js';
import type { Stage } from './stage.js';
import { Statics } from './statics/statics.js';
import { Linearize } from './vibration/linearize.js';

const MOTIONS: Record<Spec['analysis']['type'], (engine: Engine) => Stage> = {
  dynamics: (engine) => new Integrate(engine, new Dynamics(engine)),
  // With an equation on velocities, even driven positions must be integrated.
  kinematics: (engine) =>
    new Integrate(
      engine,
      engine.model.mechanism.isNonholonomic ? new Dynamics(engine) : new Kinematics(engine),
    ),
  periodic: (engine) => new SteadyCycle(engine),
  statics: (engine) => new Statics(engine),
};

export function chainOf(engine: Engine): Stage[] {
  const { spec, reducers, vibrations, variant } = engine.model;
  const motion = MOTIONS[spec.analysis.type](engine);
  const initialValues = (): Stage[] =>
    reducers.starts.size > 0
      ? [new InitialValues(engine, motion instanceof Integrate ? motion : undefined)]
      : [];
  const linearize = vibrations.isEmpty ? [] : [new Linearize(engine)];
  const atAssembly = (): Stage[] => [
    ...(spec.states.size > 0 ? [new InitialStates(engine)] : []),
    ...initialValues(),
    ...linearize,
  ];
  if (variant.times.start === undefined) return [...atAssembly(), motion];
  // Vibrations are taken about the equilibrium near the assembled state, wherever the run starts.
  return [...(vibrations.isEmpty ? [] : atAssembly()), new GivenStart(engine), ...initialValues(), motion];
}
