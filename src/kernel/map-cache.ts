/** Compiles a map once, however often it is asked for. Equal expressions are one node, so their ids identify it. */
import type { Scalar } from '../expr/graph.js';
import type { DifferentiableMap, MapDefinition } from './map-definition.js';

function keyOf({ time, inputs, system, outputs }: MapDefinition): string {
  const ids = (list: readonly Scalar[] = []): string =>
    list.map((x) => (typeof x === 'number' ? `=${x}` : x.id)).join();
  const terms = (system?.terms ?? []).map((term) => ids([...term].flat()));
  const groups = outputs.map((group) => ids([group].flat()));
  return [
    time?.id,
    ids(inputs),
    ids(system?.coordinates),
    ids(system?.multipliers),
    terms.join(';'),
    groups.join(';'),
  ].join('|');
}

export class MapCache {
  private readonly maps = new Map<string, DifferentiableMap>();

  get(definition: MapDefinition, compile: () => DifferentiableMap): DifferentiableMap {
    const key = keyOf(definition);
    const map = this.maps.get(key) ?? compile();
    this.maps.set(key, map);
    return map;
  }
}
