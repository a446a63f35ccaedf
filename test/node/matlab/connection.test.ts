import { afterEach, expect, it, vi } from 'vitest';
import { openMatlab } from '../../../src/node/matlab/connection.js';

afterEach(() => vi.unstubAllEnvs());

it('names the program that is missing', async () => {
  await expect(openMatlab({ program: 'no-such-matlab' })).rejects.toThrow(
    'Cannot find the program no-such-matlab.',
  );
  vi.stubEnv('PATH', import.meta.dirname);
  await expect(openMatlab()).rejects.toThrow('Cannot find the program matlab or octave.');
});

it('reports a program that exits without answering', async () => {
  await expect(openMatlab({ program: process.execPath })).rejects.toThrow(/ended with status 9.*bad option/s);
});
