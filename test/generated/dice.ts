import { norm, unit } from './vectors.js';

const MODULUS = 2 ** 31 - 1;

/** The dimensions of a mechanism, drawn from one seed. fast-check chooses the seed and the structure. */
export class Dice {
  constructor(private state) {}

  /** Rounded, so that a failing problem can be read. */
  between(low, high) {
    this.state = (this.state * 48271) % MODULUS;
    return Number((low + ((high - low) * this.state) / MODULUS).toFixed(4));
  }

  around(size) {
    return this.between(-size, size);
  }

  chance(probability) {
    return this.between(0, 1) < probability;
  }

  pick(list) {
    return list[Math.floor(this.between(0, list.length)) % list.length];
  }

  direction() {
    const v = [this.around(1), this.around(1), this.around(1)];
    return norm(v) > 0.2 ? unit(v) : this.direction();
  }
}
