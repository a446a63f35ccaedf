/** Compiles a map (see map-definition.ts) in the form that suits its size. */
import type { Constants } from './constants.js';
import { Invariants, isInvariant, varyingNodes } from './invariants.js';
import { LoopedMap } from './looped-map.js';
import { expressionsOf, type DifferentiableMap, type MapDefinition } from './map-definition.js';
import { UnrolledMap } from './unrolled-map.js';
import { UnrolledProgram } from './unrolled-program.js';

/** Past these sizes straight-line code outgrows the instruction cache, and takes long to compile. */
const MAX_UNROLLED_NODES = 2500;
const MAX_UNROLLED_UPDATES = 2500;

/** `form` forces one of the two, for tests. */
export function compileMap(
  constants: Constants,
  definition: MapDefinition,
  form?: 'unrolled' | 'looped',
): DifferentiableMap {
  const terms = definition.system?.terms ?? [];
  const nodes = varyingNodes([...terms.flatMap(expressionsOf), ...definition.outputs.flat()]);
  const invariantNodes = nodes.filter(isInvariant);
  const isSmall = nodes.length <= MAX_UNROLLED_NODES && !terms.some(({ byColumns }) => byColumns);
  if (form === 'unrolled' || (form === undefined && isSmall)) {
    const invariants = new Invariants(constants, invariantNodes);
    const program = new UnrolledProgram(constants, definition, invariantNodes, invariants);
    if (form === 'unrolled' || program.ldl.targets.length <= MAX_UNROLLED_UPDATES) {
      return new UnrolledMap(constants, definition, program, invariants);
    }
  }
  return new LoopedMap(constants, definition, invariantNodes);
}
