import type { Path } from '../../errors.js';
import type { Node, Scalar } from '../../expr/graph.js';

/** A condition whose first time matters. Its control is 0 until the condition first holds, and 1 from then on. */
export interface Trigger {
  control: Node;
  condition: Scalar;
}

/** The trigger of a `when`, or of `analysis.until`, with the two reducers that report on it. */
export interface Latch extends Trigger {
  /** Its time, and 1 if it was ever set. The time of one that was not is 0. */
  time: Node;
  isSet: Node;
  /** Whether the run fails if it is never set. */
  isRequired: boolean;
  /** Where it was written, and how. */
  path: Path;
  text: string;
}
