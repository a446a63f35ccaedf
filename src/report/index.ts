/** Plots and drawings as SVG text. They need no browser. */
export { InputError, MachineError, RunError } from '../errors.js';
export type { PlotOptions } from './plot/axes.js';
export type { ScaleKind } from './plot/scale.js';
export { barPlot, type BarPlotOptions } from './plot/bars.js';
export { contourPlot, type ContourPlotOptions } from './plot/contour.js';
export { linePlot, type Curve, type LinePlotOptions } from './plot/lines.js';
export { drawMechanism, type DrawingOptions } from './draw-mechanism.js';
