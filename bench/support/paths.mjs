import { fileURLToPath } from 'node:url';

/** The absolute form of a path within the repository. */
export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const FIVE_BAR = fromRoot('test/cases/five-bar.yaml');
