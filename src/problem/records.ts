/** An object with a value for each key. Several times faster than `Object.fromEntries`, which shows in a short run. */
export function keyed<T>(
  keys: readonly string[],
  value: (key: string, index: number) => T,
): Record<string, T> {
  const record: Record<string, T> = {};
  for (let i = 0; i < keys.length; i++) record[keys[i]] = value(keys[i], i);
  return record;
}

/** `{ ...base, ...changes }`. V8 gives a spread object that gains a field a shape of its own, which slows each later use. */
export function amended<Base extends object, Changes extends object>(
  base: Base,
  changes: Changes,
): Omit<Base, keyof Changes> & Changes {
  return Object.assign({}, base, changes);
}
