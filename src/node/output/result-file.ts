/** `result.json`: a command's JSON result, together with all that is needed to repeat the run. */
import { packageVersion } from './version.js';

const RESULT_FORMAT = 1;

export interface RunRecord {
  command: string;
  file: string;
  /** The load case that was taken in place of the problem. */
  case?: string;
  /** The problem, with its data tables written in. */
  definition: object;
  /** The options of the library call that the command made. */
  options: object;
  result: object;
}

export function resultFile({ definition, result, ...call }: RunRecord): string {
  const record = { format: RESULT_FORMAT, version: packageVersion(), ...call, ...result };
  // The problem takes one line, since its tables may have a million rows.
  const head = JSON.stringify(record, null, 2).slice(0, -'\n}'.length);
  return `${head},\n  "problem": ${JSON.stringify(definition)}\n}\n`;
}
