/** The engine in the page's worker: the same code that the command line runs. */
import { Document, isCollection, isPair, isSeq, visit } from 'yaml';
import { compileEvaluator } from '../../problem/compile-evaluator.js';
import { saveDesign } from '../../problem/save-design.js';
import { optimizeSteps } from '../../problem/search/optimize.js';
import type { Iteration } from '../../problem/search/types.js';
import type { ParameterValues } from '../../problem/types.js';
import type { ProblemDefinition } from '../../format/index.js';
import type { EngineSetup, Reply, Request } from '../page-data.js';
import { Recorder } from '../record/recorder.js';

/** How often a search shows its design, and looks for a request to stop. */
const MILLISECONDS_BETWEEN_PAUSES = 150;

const reply = (message: Reply): void => postMessage(message);

function describe(error: unknown): string {
  return `This design cannot run. ${error instanceof Error ? error.message : String(error)}`;
}

/** YAML as people write it: a line for each parameter, joint and force, and lists in brackets. */
function problemText(definition: ProblemDefinition): string {
  const document = new Document(definition, { aliasDuplicateObjects: false });
  visit(document, (_, node, path) => {
    const keys = path.filter(isPair).map(({ key }) => String(key));
    if (isCollection(node))
      node.flow = isSeq(node) || keys.length > (['bodies', 'data'].includes(keys[0]) ? 2 : 1);
  });
  return document.toString({ lineWidth: 110 });
}

class Engine {
  private readonly recorder: Recorder;
  readonly signal = { aborted: false };

  constructor(private readonly setup: EngineSetup) {
    this.recorder = new Recorder(setup.definition, setup.options, setup.subject, setup.case);
  }

  simulate(design: ParameterValues): void {
    if (this.show(design) === undefined) return;
    try {
      reply({ type: 'gradient', gradient: this.recorder.gradient(design) });
    } catch (error) {
      reply({
        type: 'failure',
        message: `There is no gradient here. ${(error as Error).message}`,
        hasRun: true,
      });
    }
  }

  async optimize(start: ParameterValues): Promise<void> {
    let latest: Iteration | undefined;
    this.signal.aborted = false;
    // The search needs an evaluator to itself, as designs are recorded while it pauses.
    const evaluator = compileEvaluator(this.setup.definition);
    const steps = optimizeSteps(
      this.setup.case === undefined ? evaluator : evaluator.inCase(this.setup.case),
      {
        ...this.recorder.optionsFor(start),
        fixed: this.setup.fixed,
        signal: this.signal,
        onIteration: (iteration) => (latest = iteration),
      },
    );
    // The first pause comes at once, so a request to stop that is already waiting is seen however quick the search is.
    let [step, paused] = [steps.next(), -Infinity];
    for (; !step.done; step = steps.next()) {
      if (performance.now() - paused < MILLISECONDS_BETWEEN_PAUSES) continue;
      if (latest && latest.iteration > 0) {
        reply({ type: 'iteration', iteration: latest });
        this.show({ ...start, ...latest.parameters });
        latest = undefined;
      }
      await new Promise((resolve) => setTimeout(resolve));
      paused = performance.now();
    }
    const { parameters, status, message } = step.value;
    const design = Object.fromEntries(Object.keys(start).map((name) => [name, parameters[name]]));
    reply({ type: 'optimum', design, status, message });
    this.simulate(design);
  }

  save(design: ParameterValues): void {
    const options = this.recorder.optionsFor(design);
    const { definition, fault } = saveDesign(this.setup.definition, options.parameters ?? {}, options);
    reply({ type: 'file', text: problemText(definition), fault });
  }

  /** Sends the run of a design, and returns its objective. */
  private show(design: ParameterValues): number | undefined {
    const recording = this.recorder.record(design, this.setup.samples);
    reply({ type: 'recording', recording });
    return recording.objective;
  }
}

let engine: Engine;

addEventListener('message', async ({ data: request }: MessageEvent<Request>) => {
  if (request.type === 'stop') {
    if (engine) engine.signal.aborted = true;
    return;
  }
  try {
    if (request.type === 'load') engine = new Engine(request.setup);
    else await engine[request.type](request.design);
  } catch (error) {
    reply({ type: 'failure', message: describe(error), hasRun: false });
  }
  reply({ type: 'done' });
});
