/** The hash that ties a record to its study. It covers all that decides the runs, and not linkgrad's version. */
import { createHash } from 'node:crypto';
import { RunError } from '../../errors.js';
import type { Evaluator } from '../../problem/evaluator.js';
import { hasCode, type Study, studyText } from '../../study/study.js';

/** Every hash of record format 1 begins with this text, the number of the release that defined the format. */
const PREFIX = '0.1.0';

/** What a function computes also depends on values outside its text, and these show in a run's results. */
function traceOfCode({ problem, plan }: Study, evaluator: Evaluator): string {
  const text = JSON.stringify(problem.functions, (_, part) => (part instanceof Function ? `${part}` : part));
  try {
    const { objective, outputs } = evaluator.evaluate(plan.options).result;
    return text + JSON.stringify([objective, outputs]);
  } catch (error) {
    if (error instanceof RunError) return text + error.message;
    throw error;
  }
}

export function fingerprintOf(study: Study, evaluator: Evaluator): string {
  const identity = [PREFIX, studyText(study), hasCode(study) ? traceOfCode(study, evaluator) : ''];
  return createHash('sha256').update(identity.join('\n')).digest('hex');
}
