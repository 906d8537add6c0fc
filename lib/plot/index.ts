// The entry point for `require`. d3 is ESM only, so this needs require(esm): Node 20.19, 22.12 or later.
import { toSvg as draw } from './index.mjs';
import type { PlotOptions, Plottable } from './types.js';

export type { PlotData, PlotOptions, Plottable } from './types.js';

// The type is spelled out so that the declarations import no ES module, which `node16` forbids.
/** Draws a fit, a Map of fits or a fan of quantiles, as the text of an SVG image of under 300 kB. It needs no DOM. */
export const toSvg: (fit: Plottable, options?: PlotOptions) => string = draw;
