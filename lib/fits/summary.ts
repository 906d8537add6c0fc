// A fit's statistics, and their printed form.
import type { Direction } from '../options/common.js';
import type { ModelName } from './state.js';
import type { Warning } from '../warning.js';

/** The statistics are named as on the fit. `knots`, `cells` and `levels` are counts. */
export interface Summary {
  readonly model: ModelName;
  readonly n: number;
  readonly knots: number;
  readonly cells: number | undefined;
  readonly lambda: number;
  readonly df: number;
  readonly sigma: number;
  readonly rss: number;
  readonly gcv: number;
  readonly rSquared: number;
  readonly aic: number;
  readonly bic: number;
  readonly warnings: readonly Warning[];
  readonly type?: string;
  readonly dimensions?: number;
  readonly rank?: number;
  readonly levels?: number;
  readonly monotone?: Direction | false;
  readonly spar?: number;
  readonly loocv?: number;
  toString(): string;
}

const CLASS_NAMES = {
  bigSpline: 'BigSplineFit',
  smoothSpline: 'SmoothSplineFit',
  bigTps: 'BigTpsFit',
  ordSpline: 'OrdSplineFit',
};

/** To three digits. */
export const rough = (value: number): string => short(Number(value.toPrecision(3)));

export function short(value: number): string {
  const rounded = Number(value.toPrecision(5));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function printed(summary: Summary): string {
  const counted = (count: number | undefined, noun: string): string | undefined =>
    count === undefined ? undefined : `${count} ${noun}`;
  const heading = [
    summary.type,
    summary.dimensions && `${summary.dimensions}-D`,
    summary.monotone,
    `n = ${summary.n}`,
    counted(summary.levels, 'levels') ?? counted(summary.cells, 'cells'),
    counted(summary.knots, 'knots'),
  ];
  const line = (
    names: readonly ('lambda' | 'spar' | 'df' | 'sigma' | 'rSquared' | 'gcv')[],
  ): string =>
    names
      .flatMap((name) => (summary[name] === undefined ? [] : `${name} ${short(summary[name])}`))
      .join(', ');
  return [
    `${CLASS_NAMES[summary.model]}: ${heading.filter(Boolean).join(', ')}`,
    line(['df', 'lambda', 'spar']),
    line(['sigma', 'rSquared', 'gcv']),
    ...summary.warnings.map(({ code, message }) => `warning (${code}): ${message}`),
  ].join('\n  ');
}
