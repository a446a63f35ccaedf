import { Command } from 'commander';
import { describe, expect, it } from 'vitest';
import { addRunOptions, parseNames, runOptions } from '../../src/cli/options.js';

function parsed(...args) {
  const command = addRunOptions(new Command())
    .exitOverride()
    .configureOutput({ writeErr() {} });
  return runOptions(command.parse(['file.yaml', ...args], { from: 'user' }).opts());
}

describe('run options', () => {
  it('holds only what was given', () => {
    expect(parsed()).toStrictEqual({});
    expect(parsed('--tolerance', '1e-10', '--integrator', 'Radau', '--max-steps', '1e6')).toStrictEqual({
      tolerance: 1e-10,
      integrator: 'radau',
      maxSteps: 1e6,
    });
  });

  it.each([
    ['a=30 deg', Math.PI / 6],
    ['a=30deg', Math.PI / 6],
    ['a = 30°', Math.PI / 6],
    ['a=−1.5', -1.5],
    ['a=sqrt(2)/2', Math.SQRT1_2],
    ['a=1d-3', 1e-3],
  ])('reads --set %s', (setting, value) => {
    expect(parsed('--set', setting).parameters.a).toBeCloseTo(value, 15);
  });

  it('gathers settings, and lets the later one hold', () => {
    expect(parsed('--set', 'a=1', '--set', 'θ=2', '--set', 'a=3').parameters).toEqual({ a: 3, θ: 2 });
  });

  it.each([
    ['--set', 'k', /name=value/],
    ['--set', '=1', /name=value/],
    ['--set', 'k=', /invalid/],
    ['--set', 'k=1,5', /comma/],
    ['--set', 'k=1,m=2', /its own --set/],
    ['--set', 'k=1/0', /finite/],
    ['--set', 'k=[1, 2]', /one finite number/],
    ['--set', 'k=m', /"m" is not a number/],
    ['--tolerance', '0', /above 0/],
    ['--max-steps', '1.5', /whole number/],
    ['--integrator', 'euler', /dopri5/],
  ])('refuses %s %s', (flag, value, message) => {
    expect(() => parsed(flag, value)).toThrow(message);
  });

  it('reads lists of names', () => {
    expect(parseNames('b, c,a', ['a'])).toEqual(['a', 'b', 'c']);
    expect(() => parseNames('a,,b')).toThrow(/commas/);
  });
});
