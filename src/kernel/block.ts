/** Straight-line code: expressions that read from the heap and write to it. */
import type { Node, Scalar } from '../expr/graph.js';

/**
 * A place in the heap: `offset` past a pointer argument (counted from 0), past the address in a column of the
 * current table row, or past the start of the heap.
 */
export interface Place {
  pointer?: number;
  column?: number;
  offset: number;
}

export interface Write {
  to: Place;
  value: Scalar;
  /** Add to what is there. */
  add?: boolean;
}

/**
 * A block may write to a place that it reads only a value that depends on what it read there. Each function of a long
 * block reads afresh, so there the value must also depend on every other use of what was read.
 */
export interface Block {
  /** Nodes whose values are given: by the time argument, or in the heap. */
  reads: Map<Node, Place | 'time'>;
  writes: Write[];
}
