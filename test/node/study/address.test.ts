import { afterEach, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { parseAddress, safeMessage } from '../../../src/node/study/queue/address.js';

afterEach(() => vi.unstubAllEnvs());

it.each([
  ['redis://box', 'redis://box:6379', { host: 'box', port: 6379, db: 0, password: undefined }],
  ['redis://:s3cret@box:7000/2', 'redis://box:7000/2', { port: 7000, db: 2, password: 's3cret' }],
  ['redis://s3cret@box', 'redis://box:6379', { password: 's3cret' }],
  ['redis://:s3@cret@box', 'redis://box:6379', { password: 's3@cret' }],
  [
    'rediss://ann:s3%2Fcret@box',
    'rediss://box:6379',
    { username: 'ann', password: 's3/cret', tls: { servername: 'box' } },
  ],
  ['redis://[::1]:7000', 'redis://[::1]:7000', { host: '::1' }],
])('reads %s', (text, shown, options) => {
  expect(parseAddress(text)).toMatchObject({ shown, options });
});

it.each([
  '',
  'box',
  'redis://',
  'box:6379',
  'http://:s3cret@box',
  'redis://:s3/cret@box',
  'redis://ann:12/s3cret@box',
  'redis://s3cret#@box',
  'redis://:s3cret%@box',
  'redis://box?password=s3cret',
])('refuses "%s" without quoting it', (text) => {
  expect(() => parseAddress(text)).toThrow(InputError);
  expect(() => parseAddress(text)).not.toThrow(/s3|cret/);
});

it('takes a password from the environment, unless the address has one', () => {
  vi.stubEnv('LINKGRAD_QUEUE_PASSWORD', 'outer');
  expect(parseAddress('redis://ann@box').options).toMatchObject({ username: 'ann', password: 'outer' });
  expect(parseAddress('redis://:inner@box').options.password).toBe('inner');
});

it("keeps the password out of a server's message", () => {
  const address = parseAddress('redis://:s3cret@box');
  expect(safeMessage(new Error('ERR no s3cret here.'), address)).toBe('ERR no *** here');
  expect(
    safeMessage(new Error("ERR unknown command 'auth', with args beginning with: 's3c"), address),
  ).not.toContain('s3c');
});
