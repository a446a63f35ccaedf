/** The problem's own states z, each with its first-order equation ż = rate: a current, a temperature, an integral. */
import type { Node, Scalar } from '../../expr/graph.js';
import type { Spec, StateSpec } from '../../format/spec.js';
import type { Coordinates } from '../coordinates/coordinates.js';
import { Definitions } from '../names/definitions.js';
import { OF_MOTION, type Allowance, type Reader } from '../names/reader.js';
import { SIGNAL } from '../tags.js';

const OF_SIGNALS: Allowance = { tags: SIGNAL, remedy: 'Use only parameters and signals here.' };

export class States {
  readonly variables: Map<string, Node>;
  /** In the order of `variables`, once they have been read. */
  readonly rates: Scalar[] = [];
  readonly initial: Scalar[] = [];
  private readonly definitions = new Definitions<Scalar>((name) =>
    this.reader.scalar(['states', name, 'rate'], (this.specs.get(name) as StateSpec).rate, OF_SIGNALS),
  );

  constructor(
    private readonly specs: Spec['states'],
    private readonly reader: Reader,
    coordinates: Coordinates,
  ) {
    this.variables = new Map(
      [...specs.keys()].map((name) => [name, coordinates.addState(() => this.definitions.get(name, 0))]),
    );
  }

  /** Reads the rates of these states now, since a derivative cannot wait for that midway. */
  prepare(variables: readonly Node[], offset: number): void {
    for (const [name, variable] of this.variables)
      if (variables.includes(variable)) this.definitions.get(name, offset);
  }

  read(): void {
    for (const [name, { initial }] of this.specs) {
      this.rates.push(this.definitions.find(name) ?? NaN);
      this.initial.push(this.reader.scalar(['states', name, 'initial'], initial, OF_MOTION));
    }
  }
}
