/** Natural modes, as movements of the bodies. */
import type { Simulator } from '../stages/simulator.js';
import { Linearizer } from '../stages/vibration/linearizer.js';
import { globalOmega } from '../model/coordinates/pose.js';
import { byBody, poseOf } from './describe.js';
import { Snapshot } from './snapshot.js';
import type { Mode, ModesResult, Vector3 } from './types.js';

function normalized(shape: Mode['shape']): Mode['shape'] {
  const entries = Object.values(shape).flatMap(({ translation, rotation }) => [...translation, ...rotation]);
  const top = entries.reduce(
    (best, entry) => (Math.abs(entry) > Math.abs(best) * (1 + 1e-9) ? entry : best),
    0,
  );
  const scale = ([x, y, z]: Vector3): Vector3 => [x / top + 0, y / top + 0, z / top + 0];
  const bodies = Object.entries(shape).map(([name, { translation, rotation }]) => [
    name,
    { translation: scale(translation), rotation: scale(rotation) },
  ]);
  return Object.fromEntries(bodies);
}

export function modeFinder(
  simulator: Simulator,
): (parameters: Float64Array) => Omit<ModesResult, 'parameters'> {
  const { engine } = simulator;
  const { mechanism } = engine.model;
  const linearizer = new Linearizer(engine);
  const poses = new Snapshot<ModesResult['equilibrium']>(
    engine,
    byBody(mechanism, (body) => poseOf(mechanism, body)),
  );
  const shapes = new Snapshot<Mode['shape']>(
    engine,
    byBody(mechanism, (body) => ({
      translation: mechanism.coordinates.derVector(mechanism.center(body)),
      rotation: globalOmega(mechanism.linkage.layout.pose(body)),
    })),
  );
  return (parameters) => {
    const { settled, motions, warnings } = linearizer.run(simulator.start(parameters), 0);
    const { y } = settled;
    const equilibrium = poses.at(0, y);
    const modes = motions.modes.spectrum.modes.map(({ omega, dampingRatio, shape }) => {
      engine.heap.values.set(motions.motionOf(shape).subarray(0, engine.n), y + engine.n);
      return { omega, frequency: omega / (2 * Math.PI), dampingRatio, shape: normalized(shapes.at(0, y)) };
    });
    return { modes, equilibrium, warnings };
  };
}
