/**
 * One of several simulators on one engine. They share the compiled code, and each keeps its own run, so that
 * the runs of all load cases can be made first and swept back afterward.
 */
import type { Simulation, SimulationRequest, Simulator } from '../stages/simulator.js';

export class Twin {
  private latest?: { simulation: Simulation; constants: Float64Array };

  constructor(private readonly simulator: Simulator) {}

  run(request: SimulationRequest): Simulation {
    const { heap, constants } = this.simulator.engine;
    this.latest = undefined;
    const simulation = this.simulator.run(request);
    this.latest = { simulation, constants: heap.read(constants.values, constants.count) };
    return simulation;
  }

  /** Puts the engine back to the constants of this run. False if a later run has taken its place. */
  resume(simulation: Simulation): boolean {
    if (this.latest?.simulation !== simulation) return false;
    const { engine } = this.simulator;
    engine.useParameters(this.latest.constants.subarray(0, engine.nominal.length));
    engine.constants.set(this.latest.constants);
    return true;
  }
}
