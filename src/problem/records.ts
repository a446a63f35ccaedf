/** An object with a value for each key. Several times faster than `Object.fromEntries`, which shows in a short run. */
export function keyed<T>(
  keys: readonly string[],
  value: (key: string, index: number) => T,
): Record<string, T> {
  const record: Record<string, T> = {};
  for (let i = 0; i < keys.length; i++) record[keys[i]] = value(keys[i], i);
  return record;
}
