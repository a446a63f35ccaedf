/** What a variable of the model stands for, and so what an expression depends on. */
import { BRANCH } from '../expr/switches.js';

export { BRANCH };
export { CONSTANT } from '../kernel/constants.js';
export const TIME = 2;
export const POSITION = 4;
export const VELOCITY = 8;
export const ACCELERATION = 16;
export const MULTIPLIER = 32;
/** The value of a reducer. */
export const REDUCED = 64;
/** A solver's own input or control. */
export const AUXILIARY = 128;
/** `initial(…)`. Its variables are constants of a run, so only a `Reading`'s `uses` has this bit. */
export const START = 256;
/** A virtual displacement or its rate, whose value is zero. */
export const VIRTUAL = 4096;
/** One of the problem's own `states`. */
export const STATE = 1 << 13;
/** The effort of sliding friction. Its variables count as multipliers too. */
export const SLIP = 1 << 14;

export const SIGNAL = TIME | POSITION | VELOCITY | ACCELERATION | MULTIPLIER | STATE | BRANCH;
