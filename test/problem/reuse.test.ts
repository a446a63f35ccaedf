/** Blocks of the heap are never freed, so a run that took one would make a long study grow without bound. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { compile } from '../../src/index.js';
import { Heap } from '../../src/kernel/heap.js';
import { readProblem } from '../../src/node/read/problem.js';

test.each(['five-bar', 'trebuchet', 'tuned-damper'])(
  'further runs of %s take no more memory',
  async (name) => {
    const problem = compile(await readProblem(`problems/${name}.yaml`));
    const variables = problem.parameters.filter(({ design }) => design);
    const run = (factor) => {
      const parameters = Object.fromEntries(variables.map(({ name, value }) => [name, factor * value]));
      for (const method of ['adjoint', 'tangent']) problem.gradient({ parameters, method });
    };
    run(1.001);
    const allocate = vi.spyOn(Heap.prototype, 'allocate');
    onTestFinished(() => allocate.mockRestore());
    run(1.0011);
    expect(allocate).not.toHaveBeenCalled();
  },
);
