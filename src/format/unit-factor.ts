/** The units that convert, each with its factor on radians or on radians per second. Any other is only a label. */
export function factorOf(unit: string): number {
  if (/^(degs?|degrees?|°)( ?\/.+)?$/i.test(unit)) return 180 / Math.PI;
  return /^rpm$/i.test(unit) ? 30 / Math.PI : 1;
}
