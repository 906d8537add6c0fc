// smoothsplines/plot
import { curveFigure } from './curves.mjs';
import { render } from './figure.mjs';
import { readSettings } from './options.mjs';
import { residualFigure } from './residuals.mjs';
import { isSurface, readSubject } from './subject.mjs';
import { surfaceFigure } from './surface.mjs';
import type { PlotOptions, Plottable } from './types.js';

export type { PlotData, PlotOptions, Plottable } from './types.js';

/** Draws a fit, or a Map of curves, as the text of an SVG image of under 300 kB. It needs no DOM. */
export function toSvg(fit: Plottable, options?: PlotOptions): string {
  const subject = readSubject(fit);
  const settings = readSettings(options, subject);
  const first = subject.series[0].fit;
  if (settings.show === 'residuals') return render(residualFigure(subject, settings), settings);
  if (isSurface(first)) return render(surfaceFigure(first, settings), settings);
  return render(curveFigure(subject, settings), settings);
}
