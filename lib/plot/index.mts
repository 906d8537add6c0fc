// smoothsplines/plot
import { alongSheet } from './along.mjs';
import { curveSheet } from './curves.mjs';
import { diagnosticSheet } from './diagnostics.mjs';
import { fanSheet } from './fan.mjs';
import { forecastSheet } from './forecast.mjs';
import { readSettings, type Settings } from './options.mjs';
import { residualSheet } from './residuals.mjs';
import { render, type Sheet } from './sheet.mjs';
import { areAdditive, isSurface, readSubject, type Subject } from './subject.mjs';
import { surfaceSheet } from './surface.mjs';
import { termSheet } from './terms.mjs';
import type { PlotOptions, Plottable } from './types.js';

export type { PlotData, PlotOptions, Plottable } from './types.js';

function sheetOf(subject: Subject, settings: Settings): Sheet {
  const first = subject.series[0].fit;
  if (settings.forecast !== undefined && areAdditive(subject))
    return forecastSheet(subject.series[0].fit, settings);
  if (settings.along !== undefined && areAdditive(subject))
    return alongSheet(subject.series[0].fit, settings.along, settings);
  if (settings.show === 'residuals') return residualSheet(subject, settings);
  if (settings.show === 'diagnostics') return diagnosticSheet(first, settings);
  if (settings.show === 'terms' && areAdditive(subject)) return termSheet(subject, settings);
  if (subject.isFan) return fanSheet(subject, settings);
  return isSurface(first) ? surfaceSheet(first, settings) : curveSheet(subject, settings);
}

/** Draws a fit, a Map of fits or a fan of quantiles, as the text of an SVG image of under 300 kB. It needs no DOM. */
export function toSvg(fit: Plottable, options?: PlotOptions): string {
  const subject = readSubject(fit);
  const settings = readSettings(options, subject);
  return render(sheetOf(subject, settings), settings);
}
