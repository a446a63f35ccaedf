/**
 * Seeded random numbers and space-filling points. Both are written here because a seed must give the same
 * numbers in every release and on every platform, which no dependency promises.
 */

const GOLDEN = 0x9e3779b9;
const TWO_TO_32 = 2 ** 32;

/** A bijection of 32-bit words in which each input bit affects every output bit (MurmurHash3's finalizer). */
function mix(word: number): number {
  let h = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

/** One word from a list of safe integers. */
function hash(keys: readonly number[]): number {
  let h = GOLDEN;
  for (const key of keys) {
    h = mix(h + (key >>> 0) + GOLDEN);
    h = mix(h + (Math.floor(key / TWO_TO_32) >>> 0));
  }
  return h;
}

/**
 * Uniform numbers strictly between 0 and 1. The streams of one seed are independent, so work that takes its
 * index as the stream gets the same numbers however it is shared out.
 */
export function seededRandom(seed: number, stream = 0): () => number {
  const [first, second] = [hash([seed, stream, 0]), hash([seed, stream, 1])];
  let count = 0;
  const word = (): number => mix(mix(first + Math.imul(++count, GOLDEN)) ^ second);
  return () => (word() * 2 ** 20 + (word() >>> 12) + 0.5) / 2 ** 52;
}

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    if (primes.every((prime) => candidate % prime !== 0)) primes.push(candidate);
  }
  return primes;
}

function shuffledDigits(base: number, random: () => number): number[] {
  const digits = Array.from({ length: base }, (_, digit) => digit);
  for (let i = base - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [digits[i], digits[j]] = [digits[j], digits[i]];
  }
  return digits;
}

/** The digits of `index`, each through its own permutation, mirrored about the radix point. */
function radicalInverse(index: number, permutations: readonly number[][]): number {
  const base = permutations[0].length;
  let [rest, cell, value] = [index, 1, 0];
  for (const permutation of permutations) {
    cell /= base;
    value += permutation[rest % base] * cell;
    rest = Math.floor(rest / base);
  }
  return value + cell / 2;
}

/**
 * A Halton sequence with randomly permuted digits: index → a point strictly inside the unit cube.
 * Any run of consecutive indices fills the cube evenly, and each point on its own is uniformly distributed.
 */
export function spaceFilling(dimension: number, seed: number): (index: number) => number[] {
  const axes = firstPrimes(dimension).map((base, axis) => {
    const random = seededRandom(seed, -1 - axis);
    const places = Math.ceil(36 / Math.log2(base));
    return Array.from({ length: places }, () => shuffledDigits(base, random));
  });
  return (index) => axes.map((permutations) => radicalInverse(index, permutations));
}
