/** The script of a report on a spatial mechanism. Without WebGL it animates the drawing. */
import { FlatView } from './flat-view.js';
import { startPage } from './main.js';
import { SpaceView } from './space/space-view.js';

startPage((container) => {
  const canvas = document.createElement('canvas');
  const context = canvas.getContext('webgl2', { antialias: true, preserveDrawingBuffer: true });
  return context ? new SpaceView(container, canvas, context) : new FlatView(container);
});
