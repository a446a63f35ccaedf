import type { Scalar } from '../expr/graph.js';
import { MapProbe } from '../ode/probe.js';
import type { Engine } from './engine.js';

/** Evaluates a list of signals at a state of the mechanism. A list among them is computed together. */
export class Observer extends MapProbe {
  constructor(engine: Engine, signals: readonly (Scalar | readonly Scalar[])[]) {
    super(engine.flow, engine.compileSignals(signals));
  }
}
