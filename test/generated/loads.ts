/**
 * A load is `{ body, force, at, torque }`. A list of loads stands for a force on the whole mechanism, and equally
 * for a row of the constraints' Jacobian, since a constraint pushes along its own gradient.
 */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { add, cross, dot, inverse, rotate, scale, subtract, ZERO } from './vectors.js';

const NEGLIGIBLE = 1e-9;

export const scaleLoads = (loads, factor) =>
  loads.map(({ force = ZERO, torque = ZERO, ...place }) => ({
    ...place,
    force: scale(force, factor),
    torque: scale(torque, factor),
  }));

/** A load on `second`, and its opposite on `first`. */
export const mutual = (first, second, load) => [
  { ...load, body: second },
  ...scaleLoads([{ ...load, body: first }], -1),
];

/** Six numbers for each body: the force, and the moment about the origin of its frame. */
export function resultant(loads, bodies, states) {
  return bodies.flatMap(({ name }) => {
    const origin = states[name].position;
    const wrenches = loads
      .filter(({ body }) => body === name)
      .map(({ force = ZERO, at = origin, torque = ZERO }) => [
        ...force,
        ...add(torque, cross(subtract(at, origin), force)),
      ]);
    return add([...ZERO, ...ZERO], ...wrenches);
  });
}

/** An orthonormal basis of the rows' span, and their least singular value that is not zero. */
export function span(rows) {
  if (rows.length === 0) return { basis: [], weakest: Infinity };
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(new Matrix(rows), {
    autoTranspose: true,
  });
  const values = diagonal.filter((value) => value > NEGLIGIBLE);
  return { basis: values.map((_, i) => rightSingularVectors.getColumn(i)), weakest: Math.min(...values) };
}

/** The part of a vector that no combination of the rows gives. */
export function remainder(vector, rows) {
  return span(rows).basis.reduce((rest, row) => subtract(rest, scale(row, dot(row, rest))), vector);
}

/** The inertia tensor, in the global frame, times a vector. */
export function timesInertia({ inertia: [xx, yy, zz, xy, xz, yz] }, { orientation }, v) {
  const local = rotate(inverse(orientation), v);
  const tensor = [
    [xx, xy, xz],
    [xy, yy, yz],
    [xz, yz, zz],
  ];
  return rotate(
    orientation,
    tensor.map((row) => dot(row, local)),
  );
}
