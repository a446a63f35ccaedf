/** The whole curve of each response that a result reads. */
import { InitialValues } from '../stages/initial-values.js';
import type { Simulator } from '../stages/simulator.js';
import { curveOf } from '../stages/vibration/curves.js';
import { Linearize } from '../stages/vibration/linearize.js';
import { CYCLE } from '../stages/vibration/reading.js';
import type { FrequencyResponsesResult } from './types.js';

export function responseFinder(
  simulator: Simulator,
): (parameters: Float64Array) => Omit<FrequencyResponsesResult, 'parameters'> {
  const { engine } = simulator;
  const { vibrations, reducers } = engine.model;
  if (vibrations.responses.length === 0) return () => ({ responses: [], warnings: [] });
  const linearize = new Linearize(engine);
  const initialValues = reducers.starts.size > 0 ? new InitialValues(engine) : undefined;
  return (parameters) => {
    const start = simulator.start(parameters);
    initialValues?.read(start, 0);
    const { motions, responses: all, warnings } = linearize.measure(start, 0);
    const responses = vibrations.channels.map(({ text, input }, channel) => {
      const own = all.filter(({ result }) => result.channel === channel);
      const named = own.flatMap(({ ends }) => ends);
      const marks = own.map(({ result, ends, highest }) => ({
        result: result.text,
        frequency: highest.at,
        amplitude: highest.value,
        ...(ends.length > 1 && { band: [ends[0] / CYCLE, ends[1] / CYCLE] as [number, number] }),
      }));
      return { signal: text, input, ...curveOf(own[0].transfer, motions.modes.spectrum.modes, named), marks };
    });
    return { responses, warnings };
  };
}
