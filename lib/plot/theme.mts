// Colours. Those of the marks are of middling lightness, so that they show on white and on black.
import { schemeCategory10 } from 'd3-scale-chromatic';

export interface Theme {
  /** Text and axes. Without it, they take the colour of the page's text. */
  readonly ink?: string;
  readonly paper?: string;
}

export const THEMES = {
  auto: {},
  light: { ink: '#1f2328', paper: '#ffffff' },
  dark: { ink: '#e6edf3', paper: '#0d1117' },
} satisfies Record<string, Theme>;

/** The ink of an image that cannot see its page: a contrast above 4 on both backgrounds above. */
export const GREY = '#757c85';
export const CURVE_COLOUR = '#e8541e';
export const DATA_COLOUR = '#3f87d6';

export interface Stroke {
  readonly colour: string;
  readonly dashes?: string;
  readonly width?: number;
  readonly opacity?: string;
}

// The eighth of the scheme is a grey, which here means data or a group without a name.
const GROUP_COLOURS = schemeCategory10.with(7, '#c99a5b');

/** For a group that the legend has no room to name. */
export const UNNAMED_STROKE: Stroke = { colour: GREY, width: 1, opacity: '0.5' };

/** As many strokes as can be told apart. */
export const GROUP_STROKES: readonly Stroke[] = [undefined, '6 4'].flatMap((dashes) =>
  GROUP_COLOURS.map((colour) => ({ colour, dashes })),
);
