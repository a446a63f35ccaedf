// Writes models/expected.json: where MuJoCo has each model after it has moved from rest, with its equalities at their
// stiffest. It needs the benchmarks' packages:  npm ci --prefix bench && node test/import/reference.mjs
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const DURATION = 0.3;
const STEP = 2e-6;
/** The joints that cannot start as drawn. */
const START = { 'joints.urdf': { pinion: 0.4 } };
const [BODY, JOINT, SLIDE, RK4] = [1, 3, 2, 1];
/** The bits that switch off dry friction, limits, contacts and actuators. */
const DISABLED = ['FRICTIONLOSS', 'LIMIT', 'CONTACT', 'ACTUATION'];

const folder = new URL('models/', import.meta.url);
const entry = createRequire(new URL('../../bench/', import.meta.url)).resolve('@mujoco/mujoco');
const mujoco = await (await import(pathToFileURL(entry))).default();

function run(file) {
  const model = mujoco.MjModel.from_xml_string(readFileSync(new URL(file, folder), 'utf8'));
  const disableflags = DISABLED.reduce(
    (bits, name) => bits | mujoco.mjtDisableBit[`mjDSBL_${name}`].value,
    0,
  );
  Object.assign(model.opt, { timestep: STEP, integrator: RK4, disableflags });
  for (let i = 0; i < model.neq; i++) {
    model.eq_solref.set([2 * STEP, 1], 2 * i);
    model.eq_solimp.set([0.9999, 0.9999], 5 * i);
  }
  const data = new mujoco.MjData(model);
  const named = (kind, count) =>
    Array.from({ length: count }, (_, i) => [mujoco.mj_id2name(model, kind, i), i]);
  const joints = named(JOINT, model.njnt).filter(([name, i]) => name && model.jnt_type[i] >= SLIDE);
  for (const [name, i] of joints) data.qpos[model.jnt_qposadr[i]] += START[file]?.[name] ?? 0;
  for (let i = 0; i < Math.round(DURATION / STEP); i++) mujoco.mj_step(model, data);
  mujoco.mj_forward(model, data);
  const rounded = (x) => Number(x.toFixed(9));
  const read = (array, i) => [...array.subarray(3 * i, 3 * i + 3)].map(rounded);
  const bodies = named(BODY, model.nbody).slice(1);
  // MuJoCo makes three joints of a planar one.
  const own = joints.filter(([name]) => !/_(TX|TY|RZ)$/.test(name));
  return {
    joints: Object.fromEntries(own.map(([name, i]) => [name, rounded(data.qpos[model.jnt_qposadr[i]])])),
    origins: Object.fromEntries(bodies.map(([name, i]) => [name, read(data.xpos, i)])),
    centers: Object.fromEntries(
      bodies.filter(([, i]) => model.body_mass[i] > 0).map(([name, i]) => [name, read(data.xipos, i)]),
    ),
  };
}

const files = readdirSync(folder).filter((file) => /\.(xml|urdf)$/.test(file));
const expected = Object.fromEntries(files.map((file) => [file, run(file)]));
writeFileSync(new URL('expected.json', folder), `${JSON.stringify(expected)}\n`);
