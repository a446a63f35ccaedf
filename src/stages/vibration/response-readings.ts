/** `response(x, input, f)` and `peakResponse(x, input, from, to)`. */
import type { RunError } from '../../errors.js';
import { magnitude, type Complex } from '../../linalg/complex.js';
import type { ResponseResult } from '../../model/objective/vibrations.js';
import { CYCLE, failureAt, shown, type Piece } from './reading.js';
import { resonates, summitsOf, sweep } from './resonances.js';
import type { SmallMotions } from './small-motions.js';
import type { Vibration } from './spectrum.js';
import { amplitudeSlope, Transfer, type Response } from './transfer.js';

/** A root this near to the imaginary axis, relative to its size, has no damping. */
const UNDAMPED = 1e-11;
/** A frequency this near to an undamped mode's is that one. */
const AT_RESONANCE = 1e-9;

/** One response or peak, at the values of the frequencies in its band. */
export class ResponseReadings {
  readonly transfer: Transfer;
  /** In radians per unit of time. */
  readonly ends: number[];
  /** The ends of the band, and the local maxima between them. */
  readonly summits: Piece[];
  readonly highest: Piece;
  private readonly modes: Vibration[];

  /** `ports` are the places of the signal and the input in the border. `band` is in cycles. */
  constructor(
    motions: SmallMotions,
    ports: { signal: number; input: number },
    readonly result: ResponseResult,
    band: readonly number[],
  ) {
    this.modes = motions.modes.spectrum.modes;
    this.ends = band.map((frequency) => CYCLE * frequency);
    const [signal, input] = [
      motions.throughPort(ports.signal, true),
      motions.throughPort(ports.input, false),
    ];
    if (!input.isExact)
      throw this.failure(
        'its driver cannot move, as other joints or drivers hold the same motion',
        'Remove the redundant one.',
      );
    this.transfer = new Transfer(motions, signal.vector, input.vector);
    this.requireSteadyState();
    const { transfer, ends } = this;
    const [first, ...last] = ends.map((omega, i) => this.pieceOf(transfer.at(omega), result.band[i]));
    const inside = ends.length > 1 ? summitsOf(transfer, this.samples()) : [];
    this.summits = [first, ...inside.map((summit) => this.pieceOf(summit)), ...last];
    this.highest = this.summits.reduce((best, piece) => (piece.value <= best.value ? best : piece));
  }

  private samples(): Response[] {
    const [from, to] = this.ends;
    const isHidden = (mode: Vibration): boolean => isUndamped(mode) && mode.omega > from && mode.omega < to;
    const resonant = this.modes.find((mode) => isHidden(mode) && resonates(this.transfer, mode.omega));
    if (resonant) throw this.unbounded(resonant, 'within the band');
    const poles = this.modes
      .filter((mode) => !isHidden(mode))
      .flatMap(({ roots }) => roots.map(({ value }) => value));
    return sweep(this.transfer, poles, from, to);
  }

  private pieceOf(response: Response, index?: number): Piece {
    return {
      at: response.omega / CYCLE,
      value: magnitude(response.value),
      sensitivity: () => this.transfer.sensitivity(response),
      byFrequency: index === undefined ? undefined : { index, slope: CYCLE * amplitudeSlope(response) },
    };
  }

  private undampedAt(omega: number): Vibration | undefined {
    return this.modes.find(
      (mode) => isUndamped(mode) && Math.abs(mode.omega - omega) <= AT_RESONANCE * omega,
    );
  }

  private requireSteadyState(): void {
    const [from, to = from] = this.ends;
    if (!(from >= 0 && to >= from && to < Infinity)) {
      const band = this.ends.map((omega) => shown(omega / CYCLE)).join(' to ');
      throw this.failure(
        `it is asked for at ${band}`,
        'Keep frequencies finite and at least 0, with the lower first.',
      );
    }
    const grows = ({ value }: { value: Complex }): boolean => value.re > UNDAMPED * magnitude(value);
    const growing = this.modes.find(({ roots }) => roots.some(grows));
    if (growing) {
      const cause = `the equilibrium is unstable, as the motion at the frequency ${shown(growing.omega / CYCLE)} grows by itself`;
      throw this.failure(cause, 'Add damping, or weaken the force that feeds the motion.');
    }
    const resonant = this.undampedAt(from) ?? this.undampedAt(to);
    if (resonant?.omega === 0)
      throw this.failure('at frequency 0 nothing holds the free motions', 'Use a frequency above 0.');
    if (resonant) throw this.unbounded(resonant, 'that is asked for');
  }

  private unbounded({ omega }: Vibration, where: string): RunError {
    const cause = `a mode with no damping resonates at the frequency ${shown(omega / CYCLE)} ${where}`;
    return this.failure(cause, 'Add damping, or keep away from that frequency.');
  }

  private failure(cause: string, remedy: string): RunError {
    return failureAt('no-response', this.result.path, `${this.result.text} has no value: ${cause}.`, remedy);
  }
}

const isUndamped = ({ dampingRatio }: Vibration): boolean => Math.abs(dampingRatio) <= UNDAMPED;
