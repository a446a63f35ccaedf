// The five-bar's gradient by central differences over MuJoCo's WebAssembly build, with RK4.
import { MissingPeer } from './native.mjs';
import { bestTime } from './timing.mjs';

const DURATION = 5;
const PARAMETERS = [Math.sqrt(5), Math.sqrt(4.25), 1];
const DIFFERENCE_STEP = 3e-4;

const inertial = (center, mass, inertia) =>
  `<joint/><inertial pos="${center} 0" mass="${mass}" diaginertia="${inertia} ${inertia} ${inertia}"/>`;

/** The arm that hangs on one side: −1 is the left. */
const arm = (side, name, mass) => `
  <body pos="${side / 2} 0 0">
    ${inertial(`${side / 2} -0.5`, mass, 1 / 6)}
    <body pos="${side} -1 0">
      ${inertial(`${-0.75 * side} -0.5`, 1.5, (1.5 * 3.25) / 12)}
      <site name="${name}Elbow"/><site name="${name}Tip" pos="${-1.5 * side} -1 0"/>
    </body>
  </body>`;

const spring = (site, rest) =>
  `<spatial stiffness="100" springlength="${rest}"><site site="B"/><site site="${site}"/></spatial>`;

// MuJoCo's loops are soft. These are the stiffest settings that it allows.
const fiveBar = ([rest1, rest2, mass1], step) => `
  <mujoco>
    <option timestep="${step}" integrator="RK4" gravity="0 -9.81 0" jacobian="dense">
      <flag contact="disable" limit="disable" frictionloss="disable" actuation="disable" sensor="disable" island="disable"/>
    </option>
    <worldbody><site name="B" pos="0.5 0 0"/>${arm(-1, 'left', mass1)}${arm(1, 'right', 1)}</worldbody>
    <tendon>${spring('leftElbow', rest1)}${spring('leftTip', rest2)}</tendon>
    <equality><connect site1="leftTip" site2="rightTip" solimp="0.9999 0.9999 0.001" solref="${2 * step} 1"/></equality>
  </mujoco>`;

/** The squared distance of the tip from its start, from the left arm's two joint angles. */
function displacement(angles) {
  const [upper, lower] = [angles[0], angles[0] + angles[1]];
  const x = -0.5 - Math.cos(upper) + Math.sin(upper) + 1.5 * Math.cos(lower) + Math.sin(lower);
  const y = 2 - Math.sin(upper) - Math.cos(upper) + 1.5 * Math.sin(lower) - Math.cos(lower);
  return x * x + y * y;
}

/** The objective by Simpson's rule over an even number of steps. */
function objective(mujoco, { model, data }, steps) {
  mujoco.mj_resetData(model, data);
  const angles = data.qpos;
  let sum = 0;
  for (let i = 1; i <= steps; i++) {
    mujoco.mj_step(model, data);
    sum += (i === steps ? 1 : 2 + 2 * (i % 2)) * displacement(angles);
  }
  return (sum * DURATION) / (3 * steps);
}

export async function loadMujoco() {
  const { default: load } = await import('@mujoco/mujoco').catch((error) => {
    throw error.code === 'ERR_MODULE_NOT_FOUND' ? new MissingPeer('npm ci --prefix bench') : error;
  });
  return load();
}

/** A function with the arguments and the result of a native peer. */
export async function mujocoPeer() {
  const mujoco = await loadMujoco();
  return (budget, steps) => {
    const vary = (index, factor) => {
      const values = PARAMETERS.with(index, PARAMETERS[index] * factor);
      const model = mujoco.MjModel.from_xml_string(fiveBar(values, DURATION / steps));
      return { model, data: new mujoco.MjData(model) };
    };
    const pairs = PARAMETERS.map((_, i) => [vary(i, 1 + DIFFERENCE_STEP), vary(i, 1 - DIFFERENCE_STEP)]);
    const difference = ([above, below], i) =>
      (objective(mujoco, above, steps) - objective(mujoco, below, steps)) /
      (2 * DIFFERENCE_STEP * PARAMETERS[i]);
    let gradient;
    const seconds = bestTime(budget, () => (gradient = pairs.map(difference)));
    for (const { model, data } of pairs.flat()) {
      data.delete();
      model.delete();
    }
    return { seconds, gradient };
  };
}
