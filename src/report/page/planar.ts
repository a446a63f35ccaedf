/** The script of a report on a planar mechanism. */
import { FlatView } from './flat-view.js';
import { startPage } from './main.js';

startPage((container) => new FlatView(container));
