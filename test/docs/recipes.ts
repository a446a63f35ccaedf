import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

const page = readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8');

function merged(mechanism, lines) {
  const sections = Object.entries(lines).map(([key, value]) => [
    key,
    typeof value === 'object' ? { ...mechanism[key], ...value } : value,
  ]);
  return { ...mechanism, ...Object.fromEntries(sections) };
}

/** Each recipe's question, and the problem that its lines make of the mechanism above it. */
export const recipes = page
  .split(/^## /m)
  .slice(1)
  .flatMap((part) => {
    const blocks = part
      .split(/^### /m)
      .map((text) => [text.split('\n')[0], parse(/```yaml\n(.*?)```/s.exec(text)[1])]);
    const [[, mechanism], ...rest] = blocks;
    return rest.map(([question, lines]) => [question, merged(mechanism, lines)]);
  });
