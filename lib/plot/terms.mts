// The terms of additive fits, each in a panel.
import { splineError } from '../errors.js';
import type { GamFit } from '../gam/result/fit.js';
import { option, words } from '../words.js';
import { usedRows } from './additive-rows.mjs';
import { unrolled } from './cycles.mjs';
import { effectOf } from './effects.mjs';
import { type Range, union } from './extent.mjs';
import { cutNotes } from './format.mjs';
import { arranged, gridFor, type Size, tallestPanel } from './grid.mjs';
import { keyText } from './legends.mjs';
import { bandNotes, viewNotes } from './notes.mjs';
import type { Settings } from './options.mjs';
import { hasPartialResiduals, workingRows } from './partial-residuals.mjs';
import { apartNotes, sharedRanges } from './shared-range.mjs';
import type { Sheet } from './sheet.mjs';
import type { Subject } from './subject.mjs';
import type { Effect, TermOf } from './term-of.mjs';
import { centredScale, scaleOfY, termsLabel } from './term-scale.mjs';

const TERM_PANEL: Size = { width: 300, height: 240 };
/** With fewer degrees of freedom, a term has been shrunk to nothing. */
const IDLE_DF = 0.5;

type Wanted = Pick<TermOf, 'fit' | 'periods' | 'term' | 'level'> & {
  readonly key: unknown;
  /** With its rows, and its cycles not unrolled. */
  readonly whole: GamFit;
};

function wantedTerms({ series }: Subject<GamFit>, only: string | undefined): Wanted[] {
  const wanted = series.flatMap(({ key, fit: whole }) => {
    const source = unrolled(whole);
    return source.fit.terms
      .filter(({ name }) => name === (only ?? name))
      .flatMap((term) => {
        const levels = (Array.isArray(term.knots) && term.levels) || [undefined];
        return levels.map((level) => ({ ...source, key, whole, term, level }));
      });
  });
  if (wanted.length > 0) return wanted;
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    'the fit has only an intercept, so there is no term to draw',
  );
}

function rowsOf(fit: GamFit, settings: Settings): Pick<TermOf, 'data' | 'rows' | 'working'> {
  const rows = usedRows(fit);
  if (!settings.partialResiduals) return { data: fit.data, rows };
  if (rows) return { data: fit.data, rows, working: workingRows(fit, rows) };
  throw splineError(
    'ERR_SPLINE_UNAVAILABLE',
    words`${option('partialResiduals')} needs the fit's rows, and it has none: it was loaded, made from sums, or made with keepData: false`,
  );
}

/** The panels of one term always share a range, and terms in the same units do if they can. */
function rangesOf(
  drawn: readonly Wanted[],
  effects: readonly Effect[],
): { ranges: Range[]; apart: string[] } {
  const ranges = effects.map(({ extent }) => extent);
  const apart: string[] = [];
  for (const per of new Set(effects.map((effect) => effect.per))) {
    const alike = [...drawn.keys()].filter((i) => effects[i].per === per);
    const names = [...new Set(alike.map((i) => drawn[i].term.name))];
    const panels = names.map((name) => alike.filter((i) => drawn[i].term.name === name));
    const shared = sharedRanges(
      panels.map((own) => ({
        extent: union(...own.map((i) => effects[i].extent)),
        isFlat: own.every((i) => drawn[i].term.df < IDLE_DF),
      })),
    );
    panels.forEach((own, k) => {
      for (const i of own) ranges[i] = shared.ranges[k];
    });
    apart.push(...shared.apart.map((k) => names[k]));
  }
  return { ranges, apart };
}

function titleOf({ term, level }: Wanted, { per, heldAt }: Effect): string {
  if (level !== undefined) return `${term.name} = ${keyText(level)}`;
  if (heldAt !== undefined) return `${term.name}, at ${heldAt}`;
  if (per !== undefined) return `${term.name}, per unit of ${per}`;
  return term.lambda.length > 0 ? `${term.name}, ${term.df.toFixed(1)} df` : term.name;
}

export function termSheet(subject: Subject<GamFit>, settings: Settings): Sheet {
  const { series, groups } = subject;
  const wanted = wantedTerms(subject, settings.term);
  const alone = wanted.length === 1 && groups === undefined;
  const grid = gridFor(wanted.length, TERM_PANEL, settings);
  const drawn = wanted.slice(0, grid.count);
  const inUnitsOfY = settings.view.scale === 'response';
  const label = termsLabel(
    series.map(({ fit }) => fit),
    inUnitsOfY,
  );
  const own = alone
    ? settings
    : {
        ...settings,
        width: Math.ceil(grid.width / grid.columns),
        height: Math.ceil(grid.height / Math.ceil(grid.count / grid.columns)),
        legendLabel: undefined,
        // It is the range of the effects, which a surface shows as colours.
        yRange: undefined,
      };
  const fits = new Set(drawn.map(({ whole }) => whole));
  const rows = new Map([...fits].map((fit) => [fit, rowsOf(fit, settings)]));
  const effects = drawn.map((source) => {
    const { whole, fit, term } = source;
    const isColoured =
      alone && (Array.isArray(term.knots) || (!term.knots && term.fields.length > 1));
    return effectOf(
      {
        ...source,
        ...rows.get(whole),
        ...(!hasPartialResiduals(whole, term) && { working: undefined }),
        scale: (inUnitsOfY ? scaleOfY : centredScale)(fit, term.name),
        inPanel: !alone,
        tallest: tallestPanel(alone ? undefined : grid, settings),
      },
      isColoured ? { ...own, legendLabel: own.legendLabel ?? label } : own,
    );
  });
  const given = alone && effects[0].isSurface ? undefined : settings.yRange;
  const { ranges, apart } = given
    ? { ranges: effects.map(() => given), apart: [] }
    : rangesOf(drawn, effects);
  const traces = effects.flatMap((effect) => effect.traces);
  const notes = [
    ...(inUnitsOfY
      ? ['other fields held at their average', 'grey line: no effect']
      : viewNotes(settings)),
    ...cutNotes(
      drawn.length,
      Math.max(wanted.length, (wanted.length / series.length) * (groups ?? 1)),
      'panel',
    ),
    ...bandNotes(settings, traces),
    ...(settings.bandAsked && settings.band && traces.length === 0
      ? ['a surface has no band']
      : []),
    ...new Set(effects.flatMap((effect) => effect.notes)),
    ...apartNotes(apart),
  ];
  const titles = drawn.map(
    (source, i) =>
      (groups === undefined ? '' : `${keyText(source.key)}: `) + titleOf(source, effects[i]),
  );
  if (alone) {
    const [{ wants, isSideways }] = effects;
    return {
      ...(isSideways ? { xLabel: label } : { yLabel: label }),
      ...effects[0].figure(ranges[0]),
      height: settings.fixedHeight ? undefined : Math.max(settings.height, wants?.height ?? 0),
      description: `The effect of ${drawn[0].term.name}`,
      notes: [titles[0], ...notes],
    };
  }
  return {
    description: 'The terms of an additive model',
    notes,
    grid: arranged(
      grid,
      effects.map(({ wants }) => wants),
      settings,
    ),
    yLabel: label,
    panels: effects.map((effect, i) => ({ ...effect.figure(ranges[i]), title: titles[i] })),
  };
}
