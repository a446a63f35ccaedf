import fc from 'fast-check';

/** Copies of the samples with a few stretches cut, repeated, or replaced by pieces that mean something. */
export function mutated(samples: string[], pieces: string[]) {
  const edit = fc.record({
    at: fc.nat(9999),
    length: fc.nat(6),
    insert: fc.oneof(fc.constantFrom('', ...pieces), fc.string({ unit: 'binary', maxLength: 2 })),
    repeat: fc.nat(7),
  });
  const edits = fc.array(edit, { minLength: 1, maxLength: 4 });
  return fc.tuple(fc.constantFrom(...samples), fc.noBias(edits)).map(([sample, list]) =>
    list.reduce((text, { at, length, insert, repeat }) => {
      const start = Math.floor((at / 10000) * text.length);
      const piece = repeat === 0 ? text.slice(start, start + 10 * length) : insert;
      return text.slice(0, start) + piece + text.slice(repeat < 3 ? start : start + length);
    }, sample),
  );
}
