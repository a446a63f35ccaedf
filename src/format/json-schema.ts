import { toJSONSchema } from 'zod/mini';
import { FORMAT_VERSION, problem } from './schema.js';

/** The JSON Schema of a problem file, for editors. */
export function problemJsonSchema(): Record<string, unknown> {
  const schema = toJSONSchema(problem, { target: 'draft-7', io: 'input' });
  return { title: `linkgrad problem, format ${FORMAT_VERSION}`, ...schema };
}
