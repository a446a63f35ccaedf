/**
 * The inputs of `response`. Each adds a small oscillation to a driver's motion or to an actuator. It is a virtual
 * variable: zero in every run, and there only to be differentiated by.
 */
import type { Node, Scalar } from '../../expr/graph.js';
import type { Spec } from '../../format/spec.js';
import type { Coordinates } from '../coordinates/coordinates.js';

const ACTUATED = ['spring', 'torsion', 'effort'];

export class Excitations {
  /** The names of the drivers and forces that can be inputs. */
  readonly inputs: string[];
  private readonly variables = new Map<string, Node>();

  /** A law can be read before the response that names it, so all inputs get a variable if any result may be one. */
  constructor(spec: Spec, coordinates: Coordinates) {
    const actuated = [...spec.forces].filter(([, { type }]) => ACTUATED.includes(type));
    this.inputs = [...spec.drivers.keys(), ...actuated.map(([name]) => name)];
    const results = [spec.objective?.value, ...spec.outputs.values(), ...spec.constraints.values()];
    if (!results.some((result) => /response/i.test(String(result)))) return;
    for (const name of this.inputs) this.variables.set(name, coordinates.addVirtual());
  }

  of(name: string): Scalar {
    return this.variables.get(name) ?? 0;
  }
}
