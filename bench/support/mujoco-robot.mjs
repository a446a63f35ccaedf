// A robot's accelerations in MuJoCo's WebAssembly build.
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { bestTime } from './timing.mjs';

const CALLS = 100;
const UNUSED = ['CONTACT', 'LIMIT', 'FRICTIONLOSS', 'ACTUATION', 'SENSOR', 'ISLAND'];

/** The file with its includes, and without what needs other files or serves only for contacts and pictures. */
export function withoutMeshes(file) {
  const expand = (text) =>
    text
      .replace(/<!--.*?-->/gs, '')
      .replace(/<include\s+file="([^"]*)"\s*\/>/g, (_, path) =>
        expand(readFileSync(resolve(dirname(file), path), 'utf8')).replace(
          /<\/?mujoco[^>]*>|<\?xml.*?>/g,
          '',
        ),
      );
  return expand(readFileSync(file, 'utf8'))
    .replace(/<(visual|collision|asset|contact)\b[^>]*(?<!\/)>.*?<\/\1>/gs, '')
    .replace(/\s(material|mesh)="[^"]*"/g, (_, key) => (key === 'mesh' ? ' size="0.01"' : ''))
    .replace(/type="mesh"/g, 'type="sphere"');
}

export class MujocoRobot {
  constructor(mujoco, text) {
    this.mujoco = mujoco;
    this.model = mujoco.MjModel.from_xml_string(text);
    for (const flag of UNUSED) this.model.opt.disableflags |= mujoco.mjtDisableBit[`mjDSBL_${flag}`].value;
    this.data = new mujoco.MjData(this.model);
  }

  /** The least time of one `mj_forward`, in seconds. */
  timeForward(budget) {
    const { mujoco, model, data } = this;
    const run = () => {
      for (let i = 0; i < CALLS; i++) mujoco.mj_forward(model, data);
    };
    return bestTime(budget, run) / CALLS;
  }

  /** Those of the named joints, from rest in the drawn pose, with a torque on one body. */
  accelerations(body, torque, joints) {
    const { mujoco, model } = this;
    const id = (kind, name) => mujoco.mj_name2id(model, mujoco.mjtObj[`mjOBJ_${kind}`].value, name);
    const data = new mujoco.MjData(model);
    data.xfrc_applied.set(torque, 6 * id('BODY', body) + 3);
    mujoco.mj_forward(model, data);
    return joints.map((name) => data.qacc[model.jnt_dofadr[id('JOINT', name)]]);
  }
}
