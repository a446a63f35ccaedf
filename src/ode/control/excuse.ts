/**
 * How much of the rounding noise beside a singular point excuses an error. The noise is an upper bound, and a sharp
 * turn there needs the full accuracy. So at first it excuses next to nothing, until a shorter step fails to help.
 */
const LEAST_SHARE = 1e-4;
const MARGIN = 10;
/** More than this is no excuse: the result would be of no use. */
const MAX_NOISE = 1e-3;

export class NoiseExcuse {
  private share = LEAST_SHARE;

  /** The relative error that is allowed, whatever the tolerance. */
  of(noise: number): number {
    return Math.min(MAX_NOISE, this.share * noise);
  }

  /**
   * Takes a trial's error, a multiple of what it was allowed, to be noise, and excuses a few times as much from now on.
   * False if the noise cannot explain it.
   */
  admit(error: number, noise: number, tolerance: number): boolean {
    const seen = error * Math.max(this.of(noise), tolerance);
    if (this.share === 1 || !(seen < noise)) return false;
    this.share = Math.min(1, MARGIN * Math.max(this.share, seen / noise));
    return true;
  }

  reset(): void {
    this.share = LEAST_SHARE;
  }
}
