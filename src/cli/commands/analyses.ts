/** The commands that make one library call: check, simulate, gradient, gradcheck and modes. */
import { createProblem, type Problem } from '../../problem/compile.js';
import type { GradientOptions } from '../../problem/types.js';
import { Units } from '../../report/units.js';
import { EXIT_FAILED } from '../failure.js';
import { drawingFailure } from '../failure-page.js';
import { loadProblem } from '../load.js';
import { given, type RunFlags, runOptions } from '../options.js';
import type { CommandName } from '../output-names.js';
import { printResult, printWarnings } from '../print.js';
import { StatusLine } from '../progress.js';
import { numberText } from '../table.js';
import { checkView } from '../views/check.js';
import { gradientCheckView, gradientView } from '../views/gradient.js';
import { modesView } from '../views/modes.js';
import { simulateView } from '../views/simulate.js';

type Flags = RunFlags & Pick<GradientOptions, 'of' | 'by' | 'method' | 'samples'> & { case?: string };

/** Shows how far in time the run has come, where the call tells. */
function withProgress<Result>(run: (onStep: GradientOptions['onStep']) => Result): Result {
  const status = new StatusLine();
  status.show(() => 'running');
  try {
    return run(({ time }) => status.show(() => `running, at t = ${numberText(time, 4)}`));
  } finally {
    status.clear();
  }
}

async function analyse<Result extends { warnings: string[] }>(
  command: CommandName,
  file: string,
  flags: Flags,
  call: (problem: Problem, options: GradientOptions) => Result,
  view: (result: Result, units: Units) => (string | undefined)[],
): Promise<Result> {
  const { of, by, method, samples, out } = flags;
  const options = { ...runOptions(flags), ...given({ of, by, method, samples }) };
  const { input, evaluator } = await loadProblem(command, file, out);
  const { definition } = input;
  const loadCase = flags.case?.normalize();
  const problem = createProblem(loadCase === undefined ? evaluator : evaluator.inCase(loadCase));

  const result = await drawingFailure(
    out,
    { command, case: loadCase, options, definition: () => definition },
    () => withProgress((onStep) => call(problem, { ...options, onStep })),
  );
  printWarnings(result.warnings);
  printResult(flags, result, () => [definition.name?.toString(), ...view(result, new Units(evaluator.spec))]);

  if (out !== undefined) {
    const { report, saveRun } = await import('../save.js');
    const run = { command, file, case: loadCase, definition, options, result };
    await saveRun(out, run, [report(run)]);
  }
  return result;
}

export async function check(file: string, flags: Flags): Promise<void> {
  await analyse('check', file, flags, (problem, options) => problem.check(options), checkView);
}

export async function simulate(file: string, flags: Flags): Promise<void> {
  await analyse('simulate', file, flags, (problem, options) => problem.simulate(options), simulateView);
}

export async function gradient(file: string, flags: Flags): Promise<void> {
  await analyse('gradient', file, flags, (problem, options) => problem.gradient(options), gradientView);
}

export async function gradcheck(file: string, flags: Flags): Promise<void> {
  const { verdict } = await analyse(
    'gradcheck',
    file,
    flags,
    (problem, options) => problem.checkGradient(options),
    gradientCheckView,
  );
  if (verdict !== 'agree') process.exitCode = EXIT_FAILED;
}

export async function modes(file: string, flags: Flags): Promise<void> {
  await analyse('modes', file, flags, (problem, options) => problem.modes(options), modesView);
}
