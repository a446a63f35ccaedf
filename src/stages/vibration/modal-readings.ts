/** `frequency(n)` and `dampingRatio(n)`. */
import { InputError } from '../../errors.js';
import { counted } from '../../limits.js';
import { Pencil } from '../../linalg/pencil.js';
import { irregular } from '../../linalg/row-space.js';
import { combine } from '../../linalg/span.js';
import { dot } from '../../linalg/vectors.js';
import type { ModalResult } from '../../model/objective/vibrations.js';
import { ModeGroup } from './mode-group.js';
import { isSameRoot } from './pair-roots.js';
import { CYCLE, failureAt, type Piece, type Reading } from './reading.js';
import type { SmallMotions } from './small-motions.js';
import { haveSameFrequency, type Spectrum, type Vibration } from './spectrum.js';

/** A frequency's pieces are those of this many modes on either side of it. */
const NEIGHBOURS = 5;

export class ModalReadings {
  private readonly spectrum: Spectrum;
  /** Without those of zero frequency. */
  private readonly modes: Vibration[];
  /** The same in strict order. Ties in `modes` go by damping, which would give a frequency a small jump. */
  private readonly byFrequency: Vibration[];
  private readonly groups = new Map<Vibration, ModeGroup>();

  constructor(
    private readonly motions: SmallMotions,
    private readonly tangents: readonly Pencil[],
  ) {
    this.spectrum = motions.modes.spectrum;
    this.modes = this.spectrum.modes.filter(({ omega }) => omega > 0);
    this.byFrequency = this.modes.toSorted((a, b) => a.omega - b.omega);
  }

  read(result: ModalResult, number: number): Reading {
    const mode = this.modeOf(result, number);
    if (result.kind === 'frequency')
      return { value: mode.omega / CYCLE, sensitivity: () => frequencySensitivity(this.groupOf(mode)) };
    return { value: mode.dampingRatio, sensitivity: () => this.groupOf(mode).dampingSensitivity() };
  }

  /** A warning if the result has no derivative along the directions, because another mode meets its own. */
  doubts({ text }: ModalResult, number: number): string[] {
    const mode = this.modes[number - 1];
    const other =
      this.modes.find((other) => other !== mode && this.part(mode, other)) ?? this.sharingRoot(mode);
    if (!other || this.tangents.length === 0) return [];
    const numbers = [number, this.modes.indexOf(other) + 1].sort((a, b) => a - b);
    const cause = haveSameFrequency(mode, other)
      ? `modes ${numbers.join(' and ')} have the same frequency, and the parameters can part them`
      : `mode ${number} is overdamped, and decays exactly as fast as another motion`;
    const remedy =
      'The one given holds only for changes that keep them equal. Tie the parameters of the symmetry together, or break it a little.';
    return [`${text} has no gradient here: ${cause}. ${remedy}`];
  }

  /** The n-th frequency is the largest of those up to it, and the least of those from it on. */
  pieces(number: number): Piece[] {
    const near = this.byFrequency.slice(Math.max(number - 1 - NEIGHBOURS, 0), number + NEIGHBOURS);
    const weights = this.tangents.map((_, k) => irregular(k));
    const values = this.tangents.map((tangent) => tangent.values);
    const { entries } = this.motions.pencil;
    const anyChange = new Pencil(entries, combine(values, weights, entries.length));
    const members = new Set(near.flatMap((mode) => this.spectrum.repeatsOf(mode)));
    const first = 1 + this.byFrequency.slice(0, number).filter((mode) => !members.has(mode)).length;
    return [...new Set(near.map((mode) => this.groupOf(mode)))]
      .flatMap((group) => group.partedBy(anyChange))
      .flatMap((group) => new Array<ModeGroup>(group.count).fill(group))
      .sort((a, b) => a.omega - b.omega)
      .map((group, i) => ({
        at: first + i,
        offset: first + i - number,
        value: group.omega / CYCLE,
        sensitivity: () => frequencySensitivity(group),
      }));
  }

  private modeOf({ kind, path, offset, text }: ModalResult, number: number): Vibration {
    const mode = (kind === 'frequency' ? this.byFrequency : this.modes)[number - 1];
    if (mode) return mode;
    const freedoms = this.spectrum.modes.length;
    const missing = `${text} asks for a mode that does not exist`;
    if (number > freedoms || number < 1 || !Number.isInteger(number)) {
      const cause = `${missing}: with its drivers held, the mechanism has ${counted(freedoms, 'freedom')}.`;
      const remedy = 'Run "linkgrad modes" to list the modes. They are counted from 1.';
      throw new InputError([{ path, offset, cause, remedy }]);
    }
    const free = counted(freedoms - this.modes.length, 'free motion');
    const cause = `${missing}: the mechanism has ${counted(this.modes.length, 'mode')} above zero frequency, and ${free}, which the count leaves out.`;
    throw failureAt('no-mode', path, cause, 'Ask for a lower mode, or hold the free motions with springs.');
  }

  private groupOf(mode: Vibration): ModeGroup {
    const repeats = this.spectrum.repeatsOf(mode);
    const group =
      this.groups.get(repeats[0]) ?? new ModeGroup(this.motions, this.spectrum.subsystem(repeats));
    this.groups.set(repeats[0], group);
    return group;
  }

  /** Whether two modes have the same frequency, and different ones after a change along some direction. */
  private part(mode: Vibration, other: Vibration): boolean {
    if (this.tangents.length === 0 || !haveSameFrequency(mode, other)) return false;
    const [first, second] = [mode, other].map((one) => this.groupOf(one));
    if (first === second) return this.tangents.some((tangent) => first.isPartedBy(tangent));
    const sensitivities = [first, second].map((group) => group.omegaSensitivity());
    return this.tangents.some(({ values }) => {
      const [a, b] = sensitivities.map((sensitivity) => dot(sensitivity, values));
      return Math.abs(a - b) > 1e-6 * Math.abs(a) + 1e-9 * mode.omega;
    });
  }

  private sharingRoot(mode: Vibration): Vibration | undefined {
    const shares = ({ roots }: Vibration): boolean =>
      roots.some(
        (root) => root.value.im === 0 && mode.roots.some(({ value }) => isSameRoot(value, root.value)),
      );
    return this.spectrum.modes.find((other) => !haveSameFrequency(mode, other) && shares(other));
  }
}

function frequencySensitivity(group: ModeGroup): Float64Array {
  return group.omegaSensitivity().map((x) => x / CYCLE);
}
