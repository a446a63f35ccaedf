/** The terms and the outputs of a large map, as elements that are grouped by shape. */
import type { Node } from '../expr/graph.js';
import type { Constants } from './constants.js';
import type { Address, Heap } from './heap.js';
import { varyingNodes } from './invariants.js';
import { ACTIVE, expressionsOf, PASSIVE, UNKNOWN, unknownsOf, type MapDefinition } from './map-definition.js';
import { groupByShape, type Leaf, type LeafOf, type Shape } from './shapes.js';
import type { SineTable } from './sine-table.js';

/** Where each part of a map's numbers starts. */
export type Places = Record<'inputs' | 'invariants' | 'unknowns' | 'residuals' | 'outputs', Address>;

export function leavesOf(
  constants: Constants,
  definition: MapDefinition,
  invariantNodes: readonly Node[],
  at: Places,
  sines: SineTable,
): LeafOf {
  const leaves = new Map<Node, Leaf>();
  definition.inputs.forEach((input, i) => {
    leaves.set(input, { tag: ACTIVE, address: at.inputs + i, sines: () => sines.pairOf(at.inputs + i) });
  });
  invariantNodes.forEach((node, i) => leaves.set(node, { tag: ACTIVE, address: at.invariants + i }));
  unknownsOf(definition).forEach((node, i) => leaves.set(node, { tag: UNKNOWN, address: at.unknowns + i }));
  if (definition.time) leaves.set(definition.time, 'time');
  return (node) => leaves.get(node) ?? { tag: PASSIVE, address: constants.controls.get(node) as Address };
}

export function termShapes(heap: Heap, definition: MapDefinition, at: Places, leafOf: LeafOf): Shape[] {
  const targetOf = new Map(unknownsOf(definition).map((unknown, i) => [unknown, at.residuals + i]));
  const elements = (definition.system?.terms ?? []).map((term) => {
    const first = [...term.keys()];
    const targets = first.map((row) => targetOf.get(row) as Address);
    return { term, first, values: expressionsOf(term), targets };
  });
  return groupByShape(heap, elements, leafOf);
}

/** Outputs that share much, as the points of one tree do, are shorter as one element than as many shapes. */
export function outputShapes(heap: Heap, { outputs }: MapDefinition, at: Places, leafOf: LeafOf): Shape[] {
  let target = at.outputs;
  const elements = outputs.map((group) => {
    const values = [group].flat();
    return { first: [], values, targets: values.map(() => target++) };
  });
  const values = outputs.flat();
  const whole = { first: [], values, targets: elements.flatMap(({ targets }) => targets) };
  return (
    groupByShape(heap, elements, leafOf, varyingNodes(values).length) ?? groupByShape(heap, [whole], leafOf)
  );
}
