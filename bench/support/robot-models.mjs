// Three robots as MJCF, which both linkgrad and MuJoCo read. Every body has an offset centre and a full inertia tensor.

/** A body at `pos` in its parent, turned by `euler` degrees. `length` sizes its inertia. */
function body(name, { pos, euler = '0 0 0', joint, mass, length }, ...children) {
  const inertia = [1, 0.9, 0.25, 0.02, -0.03, 0.04].map((share) => (share * mass * length ** 2) / 12);
  const center = [0.03, -0.05, -0.45].map((share) => share * length);
  return `<body name="${name}" pos="${pos}" euler="${euler}">${joint(name)}
    <inertial pos="${center.join(' ')}" mass="${mass}" fullinertia="${inertia.join(' ')}"/>${children.join('')}</body>`;
}

const AXES = { x: '1 0 0', y: '0 1 0', z: '0 0 1' };
const hinge = (axis) => (name) =>
  `<joint name="${name}" axis="${AXES[axis]}" damping="0.05" armature="0.01"/>`;
const ball = (name) => `<joint name="${name}" type="ball"/>`;
const free = () => '<freejoint/>';

/** Bodies in series, each given by its name and its options, with `last` on the final one. */
const series = (links, ...last) =>
  links.reduceRight((children, [name, options]) => [body(name, options, ...children)], last)[0];

const model = (world, equality = '') =>
  `<mujoco><worldbody>${world}</worldbody><equality>${equality}</equality></mujoco>`;

/** Seven hinges, each at a right angle to the one before. */
function arm() {
  const links = Array.from({ length: 7 }, (_, i) => [
    `link${i + 1}`,
    {
      pos: i % 2 ? '0.02 0 0.2' : '0 0.2 0.03',
      euler: `${i === 0 ? 0 : i % 2 ? 90 : -90} 0 0`,
      joint: hinge('z'),
      mass: 4 - 0.5 * i,
      length: 0.25,
    },
  ]);
  return model(series(links));
}

/** A pelvis, a waist of two hinges, legs of six and arms of a ball joint and two hinges: 30 freedoms. */
function humanoid() {
  const link = (name, pos, joint, mass, length) => [name, { pos, joint, mass, length }];
  const leg = (side, y) =>
    series([
      link(`${side}_hip_yaw`, `0 ${y} -0.1`, hinge('z'), 1, 0.1),
      link(`${side}_hip_roll`, '0.02 0 -0.06', hinge('x'), 1, 0.1),
      link(`${side}_thigh`, `0 ${y / 4} -0.03`, hinge('y'), 4, 0.4),
      link(`${side}_shin`, '0.03 0 -0.4', hinge('y'), 2.5, 0.4),
      link(`${side}_ankle`, '-0.02 0 -0.4', hinge('y'), 0.3, 0.08),
      link(`${side}_foot`, '0 0 -0.03', hinge('x'), 0.8, 0.2),
    ]);
  const hand = (side, y) =>
    series([
      link(`${side}_upper_arm`, `0 ${y} 0.3`, ball, 1.8, 0.3),
      link(`${side}_forearm`, '0.02 0 -0.3', hinge('y'), 1.2, 0.25),
      link(`${side}_hand`, '0 0 -0.25', hinge('z'), 0.5, 0.15),
    ]);
  const trunk = series(
    [link('waist', '0 0 0.1', hinge('z'), 2, 0.15), link('chest', '0.01 0 0.1', hinge('y'), 12, 0.45)],
    hand('left', 0.2),
    hand('right', -0.2),
  );
  return model(series([link('pelvis', '0 0 1', free, 8, 0.3)], trunk, leg('left', 0.1), leg('right', -0.1)));
}

/** A leg on a hip of three hinges. A four-bar drives its knee, and two rods on ball joints drive its ankle. */
function leg() {
  const link = (name, pos, joint, mass, length) => [name, { pos, joint, mass, length }];
  const drive = (name, pos, offset, joint, length) =>
    series([
      link(`${name}_crank`, pos, hinge('y'), 0.3, 0.12),
      link(`${name}_rod`, offset, joint, 0.3, length),
    ]);
  const foot = series([
    link('ankle', '0 0 -0.4', hinge('y'), 0.3, 0.08),
    link('foot', '0 0 -0.02', hinge('x'), 0.8, 0.2),
  ]);
  const shin = series(
    [link('shin', '0 0 -0.4', hinge('y'), 2.5, 0.4)],
    foot,
    drive('inner', '0 0.06 -0.1', '-0.11 0 0', ball, 0.3),
    drive('outer', '0 -0.06 -0.15', '-0.11 0 0', ball, 0.25),
  );
  const hip = [
    link('hip_yaw', '0 0 1', hinge('z'), 1, 0.1),
    link('hip_roll', '0.02 0 -0.06', hinge('x'), 1, 0.1),
    link('thigh', '0 0.02 -0.03', hinge('y'), 4, 0.4),
  ];
  const connect = (rod, other, length) =>
    `<connect body1="${rod}_rod" body2="${other}" anchor="0 0 ${-length}"/>`;
  return model(
    series(hip, shin, drive('knee', '0 0 -0.08', '-0.1 0 0', hinge('y'), 0.35)),
    connect('knee', 'shin', 0.35) + connect('inner', 'foot', 0.32) + connect('outer', 'foot', 0.27),
  );
}

export const ROBOTS = {
  'Arm, 7 joints': arm(),
  'Humanoid on a floating base, 30 freedoms': humanoid(),
  'Leg with three loops': leg(),
};
