import { counted } from '../../limits.js';
import type { BodyState, CheckResult, Vector3 } from '../../problem/types.js';
import type { Units } from '../../report/units.js';
import { type Cell, numberText, table } from '../table.js';
import { withoutRounding } from './rounding.js';

const PLANES = { x: 'y-z', y: 'x-z', z: 'x-y' };

export function checkView(result: CheckResult, units: Units): string[] {
  return [
    summary(result),
    table(
      ['parameter', 'value'],
      Object.entries(result.parameters).map(([name, value]) => units.row(name, value)),
    ),
    poseTable(result),
    velocityTable(result),
    jointTable(result),
  ];
}

function summary(result: CheckResult): string {
  const { freedoms, driven, redundantConstraints, planeNormal, constraintError } = result;
  const bodies = counted(Object.keys(result.bodies).length, 'body', 'bodies');
  const joints = counted(Object.keys(result.joints).length, 'joint');
  const space = planeNormal === undefined ? 'in space' : `in the ${PLANES[planeNormal]} plane`;
  const redundant = counted(redundantConstraints, 'redundant constraint');
  return [
    `${bodies} and ${joints}, moving ${space}.`,
    `${counted(freedoms, 'freedom')}, ${driven} driven; ${redundant}, counted in three dimensions.`,
    `It assembles at t = 0 with a constraint error of ${numberText(constraintError, 2)}.`,
  ].join('\n');
}

/** A printer for vectors of one kind. */
function vectorPrinter(all: readonly Vector3[]): (vector: readonly number[]) => string {
  const clean = withoutRounding(all.flat());
  return (vector) => `[${vector.map((x) => numberText(clean(x), 5)).join(', ')}]`;
}

function angleText(angle: number): string {
  const radians = Math.abs(angle) < 1e-10 ? 0 : angle;
  return `${numberText(radians, 5)} (${numberText((radians * 180) / Math.PI, 5)} deg)`;
}

function allPoints({ bodies }: CheckResult): Vector3[] {
  return Object.values(bodies).flatMap((body) => Object.values(body.points));
}

function poseTable(result: CheckResult): string {
  const position = vectorPrinter(allPoints(result));
  const unit = vectorPrinter([[1, 0, 0]]);
  const turn = (body: BodyState): string =>
    body.angle === undefined ? unit(body.orientation) : angleText(body.angle);
  const rows = Object.entries(result.bodies).map(([name, body]): Cell[] => [
    name,
    numberText(body.mass, 5),
    position(body.position),
    turn(body),
  ]);
  return table(['body', 'mass', 'position', 'orientation'], rows);
}

/** Only the bodies that move at the start. */
function velocityTable({ bodies }: CheckResult): string {
  const states = Object.values(bodies);
  const velocity = vectorPrinter(states.flatMap((body) => Object.values(body.velocities)));
  const spin = vectorPrinter(states.map((body) => body.omega));
  const rows = Object.entries(bodies)
    .filter(([, body]) => Math.hypot(...body.velocities.center, ...body.omega) > 0)
    .map(([name, body]) => [name, velocity(body.velocities.center), spin(body.omega)]);
  return table(['body', 'velocity of center', 'omega'], rows);
}

function jointTable(result: CheckResult): string {
  const clean = withoutRounding(allPoints(result).flat());
  const rows = Object.entries(result.joints).map(([name, { type, angle, travel }]) => [
    name,
    type,
    angle === undefined ? '' : angleText(angle),
    travel === undefined ? '' : numberText(clean(travel), 5),
  ]);
  return table(['joint', 'type', 'angle', 'travel'], rows);
}
