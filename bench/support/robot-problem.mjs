// A robot as a design problem: every mass is a variable, and the joints start in motion.
import { importModel } from '../../dist/import/index.js';
import { importFile } from '../../dist/node/read/model.js';
import { ROBOTS } from './robot-models.mjs';

const OPTIONS = { without: ['limits', 'friction'] };

/** `robot` is a key of `ROBOTS` or the path of a model file. */
export async function robotProblem(robot) {
  const { problem, names } =
    robot in ROBOTS ? importModel(ROBOTS[robot], OPTIONS) : await importFile(robot, OPTIONS);
  const parameters = {};
  const massive = Object.entries(problem.bodies).filter(([, { mass }]) => mass > 0);
  for (const [name, body] of massive) {
    parameters[`mass_${name}`] = { value: body.mass };
    body.mass = `mass_${name}`;
  }
  const initial = { ...problem.initial };
  Object.keys(initial)
    .filter((coordinate) => coordinate.endsWith('.angle'))
    .forEach((angle, i) => (initial[`der(${angle})`] = Math.sin(i + 1)));
  const minimize = `integral(norm2(${massive.at(-1)[0]}.center))`;
  return { names, definition: { ...problem, parameters, initial, analysis: { duration: 1 }, minimize } };
}
