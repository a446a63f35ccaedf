/**
 * The linearize stage, which fills in the results of small vibrations and leaves the state as it is. Each result is a
 * function of the entries of the linear equations, and those are a map of the equilibrium and the parameters. So its
 * tangent is a sum over the entries' tangents, and one adjoint of that map serves all results.
 */
import type { Node } from '../../expr/graph.js';
import type { Bundle } from '../../kernel/bundle.js';
import type { Address } from '../../kernel/heap.js';
import type { DifferentiableMap } from '../../kernel/map-definition.js';
import { irregular } from '../../linalg/row-space.js';
import { addMultiple, combine } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import type { Engine } from '../../mechanics/engine.js';
import { lazy } from '../../mechanics/workspace.js';
import type { LocalPeak } from '../reduce/reduction.js';
import type { Pass, RunContext, Stage, State } from '../stage.js';
import { NEUTRAL, warnOnce } from '../statics/doubts.js';
import { Linearizer, type Linearized } from './linearizer.js';
import { ModalReadings } from './modal-readings.js';
import type { Piece, Reading } from './reading.js';
import { ResponseReadings } from './response-readings.js';

/** What one run has found. Its readings and pieces go by the position of their reducer. */
interface Run extends Linearized {
  directions: number;
  readings: Map<number, Reading>;
  pieces: Map<number, () => Piece[]>;
  responses: ResponseReadings[];
  /** The bundle of the model's frequencies. */
  frequencies: Float64Array;
}

export class Linearize implements Stage {
  private readonly linearizer: Linearizer;
  private readonly variables: Node[];
  /** A bundle of all reducers, of which this stage fills in its own. */
  private readonly values: Bundle;
  /** From those to the frequencies at which responses are read. */
  private readonly frequencies: DifferentiableMap;
  private readonly frequenciesOut: Bundle;
  private readonly frequenciesBar: Address;
  private readonly valuesBar: Address;
  private readonly probe: Bundle;
  private readonly poseBar: Address;

  constructor(private readonly engine: Engine) {
    const { vibrations, reducers } = engine.model;
    this.linearizer = new Linearizer(engine, vibrations.channels);
    this.variables = reducers.list.map(({ variable }) => variable);
    this.frequencies = engine.compile({ inputs: this.variables, outputs: vibrations.frequencies });
    const counts = [this.variables.length, vibrations.frequencies.length];
    [this.values, this.frequenciesOut] = counts.map((count) => engine.bundle(count));
    [this.valuesBar, this.frequenciesBar] = counts.map((count) => engine.heap.allocate(count));
    [this.probe, this.poseBar] = [engine.bundle(), engine.vector()];
  }

  run(start: State, { directions, log, localPeaks }: RunContext): Pass {
    const run = this.measure(start, directions, localPeaks);
    warnOnce(log, run.warnings);
    let seeds: [Reading, number][] = [];
    return {
      end: start,
      adjoint: (yBar) => this.adjoint(run, seeds, yBar),
      reducers: {
        write: (bundle) => this.write(run, bundle),
        peaks: () =>
          new Map(
            [...(localPeaks ? run.pieces : [])].map(([index, pieces]) => [
              index,
              pieces().map((piece) => this.describe(run, piece)),
            ]),
          ),
        seed: (bars, peakBars = new Map()) => {
          seeds = [...run.readings].map(([index, reading]) => [reading, bars[index]]);
          for (const [index, weights] of peakBars)
            run.pieces
              .get(index)?.()
              .forEach((piece, i) => seeds.push([piece, weights[i]]));
        },
      },
    };
  }

  /** A search that `followsPieces` has no use for the gradient of a frequency at a kink, nor for a warning about it. */
  measure(start: State, directions: number, followsPieces = false): Run {
    const linearized = this.linearizer.run(start, directions);
    const found = { readings: new Map(), pieces: new Map(), responses: [], frequencies: new Float64Array(0) };
    const run: Run = { ...linearized, ...found, directions };
    this.readModes(run, followsPieces);
    this.readResponses(run);
    if (this.variesAlongNeutral(run)) run.warnings.push(NEUTRAL);
    return run;
  }

  private readModes(run: Run, followsPieces: boolean): void {
    const readings = new ModalReadings(run.motions, run.tangents);
    const evaluate = this.engine.evaluatorAt(0, []);
    for (const result of this.engine.model.vibrations.modal) {
      const number = evaluate(result.mode);
      const index = this.keep(run, result.variable, readings.read(result, number));
      if (!followsPieces || result.kind !== 'frequency')
        run.warnings.push(...readings.doubts(result, number));
      if (result.kind === 'frequency')
        run.pieces.set(
          index,
          lazy(() => readings.pieces(number)),
        );
    }
  }

  private readResponses(run: Run): void {
    const { heap, model } = this.engine;
    const { stride } = this.frequenciesOut;
    const [values, out] = [this.values, this.frequenciesOut].map((bundle) => bundle.for(run.directions));
    this.frequencies.tangent(0, values, this.values.stride, out, stride, run.directions);
    run.frequencies = heap.read(out, (run.directions + 1) * stride);
    for (const result of model.vibrations.responses) {
      const band = result.band.map((index) => run.frequencies[index]);
      const readings = new ResponseReadings(
        run.motions,
        this.linearizer.portsOf(result.channel),
        result,
        band,
      );
      const index = this.keep(run, result.variable, readings.highest);
      run.responses.push(readings);
      if (band.length > 1) run.pieces.set(index, () => readings.summits);
    }
  }

  /** Returns the position of the reading's reducer. */
  private keep(run: Run, variable: Node, reading: Reading): number {
    const index = this.variables.indexOf(variable);
    const bundle = [reading.value, ...this.tangentsOf(run, reading)];
    const values = this.values.for(run.directions);
    bundle.forEach((x, k) => (this.engine.heap.values[values + k * this.values.stride + index] = x));
    run.readings.set(index, reading);
    return index;
  }

  private write({ readings, directions }: Run, bundle: Address): void {
    const { stride } = this.values;
    for (const index of readings.keys())
      for (let at = index; at < (directions + 1) * stride; at += stride)
        this.engine.heap.copy(this.values.for(directions) + at, bundle + at, 1);
  }

  /** A band gives no grid of samples. Resonances slide past them as the design changes, which only shortens a search's steps. */
  private describe(run: Run, piece: Piece): LocalPeak {
    const { at: time, value, offset } = piece;
    return { time, value, isSummit: true, offset, tangents: this.tangentsOf(run, piece) };
  }

  private tangentsOf({ tangents, frequencies }: Run, { sensitivity, byFrequency }: Reading): Float64Array {
    const weights = tangents.length > 0 ? sensitivity() : [];
    const shift = (k: number): number =>
      byFrequency
        ? byFrequency.slope * frequencies[(k + 1) * this.frequenciesOut.stride + byFrequency.index]
        : 0;
    return Float64Array.from(tangents, ({ values }, k) => dot(weights, values) + shift(k));
  }

  /** Along a neutral motion the start decides the equilibrium. That matters only if the results change along it. */
  private variesAlongNeutral({ settled: { y, here, within }, readings }: Run): boolean {
    const { heap, constants, size, n } = this.engine;
    const neutral = here.stiffness.neutral();
    if (neutral.length === 0) return false;
    const probe = this.probe.for(1);
    heap.copy(y, probe, n);
    const weights = neutral.map((_, k) => irregular(k));
    heap.values.set(combine(here.motions, combine(neutral, weights)), probe + size);
    let change: ArrayLike<number> = [];
    constants.withFixedValues(
      () => (change = within(() => this.linearizer.slopes.at(probe, 1)).tangents[0].values),
    );
    return [...readings.values()].some(
      ({ value, sensitivity }) => Math.abs(dot(sensitivity(), change)) > 1e-6 * Math.abs(value) + 1e-12,
    );
  }

  private adjoint(run: Run, seeds: readonly [Reading, number][], yBar: Address): void {
    const { heap, n } = this.engine;
    const { frequenciesBar, valuesBar, poseBar } = this;
    const weighted = seeds.filter(([, bar]) => bar);
    if (weighted.length === 0) return;
    heap.clear(frequenciesBar, this.frequenciesOut.stride);
    for (const [{ byFrequency }, bar] of weighted)
      if (byFrequency) heap.values[frequenciesBar + byFrequency.index] += bar * byFrequency.slope;
    this.frequencies.adjoint(0, this.values.for(0), frequenciesBar, valuesBar);
    for (const [index, reading] of run.readings) weighted.push([reading, heap.values[valuesBar + index]]);
    const weights = new Float64Array(run.motions.pencil.entries.length);
    for (const [{ sensitivity }, bar] of weighted) if (bar !== 0) addMultiple(weights, bar, sensitivity());
    run.settled.within(() => this.linearizer.slopes.adjoint(run.settled.y, weights, poseBar));
    run.settled.adjoint(poseBar);
    addMultiple(heap.view(yBar, n), 1, heap.view(poseBar, n));
  }
}
