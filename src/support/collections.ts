/** The items that share each key, in their order. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) remembered(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** The value of a key, which is made and kept if there is none yet. */
export function remembered<K, V>(map: Map<K, V>, key: K, make: () => V): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

/** The value of a key that is known to be there. */
export function entry<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  if (!map.has(key)) throw new Error('A part of a design was used before it was made.');
  return map.get(key) as V;
}

/** `make`, run at most once. */
export function lazily<T>(make: () => T): () => T {
  const made = new Map<undefined, T>();
  return () => remembered(made, undefined, make);
}

/** `wanted`, or that with a number after it if it is `taken` already. It is then taken. */
export function claim(taken: Set<string>, wanted: string): string {
  let name = wanted;
  for (let suffix = 2; taken.has(name); suffix++) name = `${wanted}_${suffix}`;
  taken.add(name);
  return name;
}
