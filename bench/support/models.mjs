// Mechanisms of any size, released from rest under gravity. peers/simbody-size.cpp builds the same ones.
// The parameter T is the duration, and `start` is the first acceleration of the first body's end.

const TILT = 0.5;
const ENDS = { a: [0, 0], b: [1, 0] };

const problem = (parts, last) => ({
  gravity: [0, -9.81],
  parameters: { T: 0.2, m: { value: 1, min: 0.5, max: 2 } },
  ...parts,
  analysis: { duration: 'T' },
  outputs: { start: 'initial(der(der(body0.b)))' },
  minimize: `integral(norm2(der(body0.b)) + norm2(der(${last}.b)))`,
});

/** Bars on spherical joints, tilted about z and about y in turn, so that the chain moves in space. */
export function chain(count) {
  const [bodies, joints] = [{}, {}];
  const position = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    bodies[`body${i}`] = {
      mass: 'm',
      center: [0.5, 0],
      inertia: [0.02, 0.09, 0.1],
      points: ENDS,
      position: [...position],
      orientation: { axis: i % 2 ? [0, 1, 0] : [0, 0, 1], angle: TILT },
    };
    joints[`ball${i}`] = { type: 'spherical', between: [i ? `body${i - 1}.b` : 'ground.O', `body${i}.a`] };
    position[0] += Math.cos(TILT);
    if (i % 2) position[2] -= Math.sin(TILT);
    else position[1] += Math.sin(TILT);
  }
  return problem({ ground: { points: { O: [0, 0] } }, bodies, joints }, `body${count - 1}`);
}

/** A row of hanging cranks, with a coupler from each to the next: 2 · loops + 1 bodies. */
export function ladder(loops) {
  const [points, bodies, joints] = [{}, {}, {}];
  const rod = { mass: 'm', center: [0.5, 0], inertia: 1 / 12, points: ENDS };
  const pin = (first, second) => ({ type: 'revolute', between: [first, second] });
  for (let i = 0; i <= loops; i++) {
    points[`O${i}`] = [i, 0];
    bodies[`body${i}`] = { ...rod, position: [i, 0], orientation: TILT - Math.PI / 2 };
    joints[`foot${i}`] = pin(`ground.O${i}`, `body${i}.a`);
    if (i === 0) continue;
    bodies[`coupler${i}`] = { ...rod, position: [i - 1 + Math.sin(TILT), -Math.cos(TILT)] };
    joints[`left${i}`] = pin(`body${i - 1}.b`, `coupler${i}.a`);
    joints[`right${i}`] = pin(`coupler${i}.b`, `body${i}.b`);
  }
  return problem({ ground: { points }, bodies, joints }, `body${loops}`);
}
