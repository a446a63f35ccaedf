/**
 * Memory for the adjoint, within a budget. The run is cut into segments of as many steps as the budget holds
 * records for. One segment's records are kept, and the start vectors of some others as checkpoints.
 */
import type { Address, Heap } from '../kernel/heap.js';
import type { StepWorkspace } from './step-workspace.js';

const CHECKPOINT_SHARE = 1 / 8;
/** With fewer, recomputation would take time quadratic in the number of steps. */
const MIN_CHECKPOINTS = 32;
/** Half of what a heap can hold. */
const MAX_NUMBERS = 2 ** 27;
/** Bounds on the numbers in one chunk of records. */
const CHUNK = { first: 2 ** 13, largest: 2 ** 21 };

/** A stack of vectors at rising steps. Its bottom is the start of the run. */
class Checkpoints {
  capacity = 0;
  private readonly steps: number[] = [];
  /** One for each step, then the free ones. */
  private readonly places: Address[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly size: number,
  ) {}

  get count(): number {
    return this.steps.length;
  }

  reset(capacity: number): void {
    this.capacity = capacity;
    this.steps.length = 0;
  }

  push(step: number, vector: Address): void {
    if (this.count === this.places.length) this.places.push(this.heap.allocate(this.size));
    this.heap.copy(vector, this.places[this.count], this.size);
    this.steps.push(step);
  }

  /** Drops the checkpoints after `step`, copies the last one left to `out`, and returns its step. */
  restore(step: number, out: Address): number {
    while (this.steps[this.count - 1] > step) this.steps.pop();
    this.heap.copy(this.places[this.count - 1], out, this.size);
    return this.steps[this.count - 1];
  }

  /** Drops every second checkpoint. */
  thin(): void {
    const { steps, places } = this;
    const kept = Math.ceil(steps.length / 2);
    for (let i = 1; i < kept; i++) {
      steps[i] = steps[2 * i];
      [places[i], places[2 * i]] = [places[2 * i], places[i]];
    }
    steps.length = kept;
  }
}

export class Tape {
  readonly checkpoints: Checkpoints;
  segmentLength = 1;
  /** The first step of the segment whose records are held. */
  segmentStart = 0;
  /** Steps between the checkpoints of the forward run. */
  private spacing = 1;
  private recordSize = 0;
  private spill = 0;
  private readonly records: Address[] = [];
  private readonly chunks: { address: Address; size: number }[] = [];
  /** Where the next new record goes: a chunk, and an offset within it. */
  private chunk = 0;
  private offset = 0;

  constructor(private readonly workspace: StepWorkspace) {
    this.checkpoints = new Checkpoints(workspace.heap, workspace.system.size);
  }

  /** Prepares for a run that starts at the workspace's `start`. */
  reset(bytes: number): void {
    const { recordSize, width, vectorWidth, start } = this.workspace;
    if (recordSize !== this.recordSize || width > this.spill) {
      this.recordSize = recordSize;
      this.spill = width;
      this.records.length = this.chunk = this.offset = 0;
    }
    const numbers = Math.min(bytes / 8, MAX_NUMBERS);
    const capacity = Math.max(MIN_CHECKPOINTS, Math.floor((CHECKPOINT_SHARE * numbers) / vectorWidth));
    this.segmentLength = Math.max(1, Math.floor((numbers - capacity * vectorWidth) / (recordSize + width)));
    this.spacing = this.segmentLength;
    this.segmentStart = 0;
    this.checkpoints.reset(capacity);
    this.checkpoints.push(0, start);
  }

  /** The record for the next step of the forward run, which starts at the workspace's `start`. */
  extend(step: number): Address {
    if (step === this.segmentStart + this.segmentLength) {
      this.segmentStart = step;
      this.keepCheckpoint(step);
    }
    return this.record(step);
  }

  /** The record of a step in the present segment. */
  record(step: number): Address {
    const index = step - this.segmentStart;
    if (index === this.records.length) this.records.push(this.newRecord());
    return this.records[index];
  }

  /** Half of the checkpoints are left for the backward sweep to place. */
  private keepCheckpoint(step: number): void {
    const { checkpoints } = this;
    if (step % this.spacing !== 0) return;
    checkpoints.push(step, this.workspace.start);
    if (2 * checkpoints.count <= checkpoints.capacity) return;
    checkpoints.thin();
    this.spacing *= 2;
  }

  private newRecord(): Address {
    const { chunks, recordSize, spill } = this;
    while (this.chunk < chunks.length && this.offset + recordSize + spill > chunks[this.chunk].size) {
      this.chunk++;
      this.offset = 0;
    }
    if (this.chunk === chunks.length) {
      const wanted = Math.ceil(Math.min(CHUNK.largest, CHUNK.first * 2 ** chunks.length) / recordSize);
      const size = Math.min(wanted, this.segmentLength - this.records.length) * recordSize + spill;
      chunks.push({ address: this.workspace.heap.allocate(size), size });
    }
    this.offset += recordSize;
    return chunks[this.chunk].address + this.offset - recordSize;
  }
}
