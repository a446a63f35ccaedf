/** What a friction gives to the mechanism beyond its load: its row, its controls and its law. */
import type { Node, Scalar } from '../../expr/graph.js';
import type { Row } from '../coordinates/coordinates.js';

export interface Friction {
  name: string;
  rate: Scalar;
  /**
   * The effort where no constraint supplies it. It is a variable, since the reactions that a limit may read take in
   * this very effort.
   */
  slip: Node;
  /** Absent where drivers make the motion, since friction can then hold nothing. */
  constraint?: FrictionConstraint;
  /** Reads the limits, and gives the law for `slip`. */
  readLaw(): FrictionLaw;
}

export interface FrictionConstraint {
  row: Row;
  /** 1 while it does not move. */
  stuck: Node;
  /** The way that it slides. One that is stuck with a direction gives its static limit, and leaves the rest to another. */
  direction: Node;
  /** 1 while its row is active. That of a stuck one is not if other rows hold the coordinate already. */
  holds: Node;
}

export interface FrictionLaw {
  limit: Scalar;
  staticLimit: Scalar;
  effort: Scalar;
}
