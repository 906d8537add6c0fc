// One call of each kind of model, for claims that hold of every fit.
import * as api from 'smoothsplines';
import { sine, surface } from './data.mjs';

export const GRADES = ['poor', 'fair', 'good', 'fine', 'best'];

/** `{ title: { model, x, y, options, fit() } }` on n weighted rows. */
export function samples(n = 500) {
  const { x, y, weights } = sine(n);
  const rising = y.map((value, i) => value + 4 * x[i]);
  const [plane, space] = [2, 3].map((dimensions) => surface(n, dimensions));
  const stretched = (columns) => columns.map((values) => values.map((u) => 10 + 3 * u));
  const grades = Array.from(x, (u) => GRADES[Math.floor(u * 5)]);
  const calls = {
    'rounded bigSpline': ['bigSpline', x, y, { knots: 12 }],
    'exact cubic0 bigSpline': ['bigSpline', x, y, { knots: 12, rounding: false, type: 'cubic0' }],
    'linear bigSpline': ['bigSpline', x, y, { knots: 12, type: 'linear' }],
    'periodic bigSpline': ['bigSpline', x, y, { knots: 12, type: 'periodic', range: [0, 1] }],
    smoothSpline: ['smoothSpline', x, y, { knots: 20 }],
    'monotone smoothSpline': ['smoothSpline', x, rising, { knots: 20, monotone: true }],
    '1-D bigTps': ['bigTps', stretched([x]), y, { knots: 12 }],
    '2-D bigTps': ['bigTps', stretched(plane.x), plane.y, { knots: 20 }],
    'standardized bigTps': [
      'bigTps',
      [plane.x[0].map((u) => 40 * u), plane.x[1]],
      plane.y,
      { knots: 20, standardize: true },
    ],
    'rounded 3-D bigTps': [
      'bigTps',
      stretched(space.x),
      space.y,
      { knots: 25, rank: 15, rounding: 0.3 },
    ],
    ordSpline: ['ordSpline', x.map((u) => Math.round(u * 30) / 2), y, { knots: 10 }],
    'monotone ordSpline': ['ordSpline', grades, y, { levels: GRADES, monotone: 'decreasing' }],
  };
  return Object.fromEntries(
    Object.entries(calls).map(([title, [model, x, y, given]]) => {
      const options = { ...given, weights };
      const fit = (more) => api[model](x, y, { ...options, ...more });
      return [title, { model, x, y, options, fit }];
    }),
  );
}

/** The rows of x, which may be several columns, from `first` up to `last`. */
export const someX = (x, first, last) =>
  typeof x[0] === 'object' ? x.map((values) => values.slice(first, last)) : x.slice(first, last);

/** `{ title: { model, x, y, options } }`, with options that an accumulator and a fitter both take. */
export function summable(n) {
  const { x, y } = sine(n);
  const plane = surface(n);
  const [range, knots] = [
    [0, 1],
    [0.05, 0.2, 0.3, 0.45, 0.6, 0.7, 0.85, 0.95],
  ];
  const sites = surface(25, 2, { seed: 9 }).x;
  const calls = {
    'rounded bigSpline': ['bigSpline', x, y, { range, knots: 12 }],
    'exact bigSpline': ['bigSpline', x, y, { range, knots, rounding: false }],
    smoothSpline: ['smoothSpline', x, y, { range, knots, tolerance: 0 }],
    '1-D bigTps': ['bigTps', x, y, { knots }],
    'exact 2-D bigTps': ['bigTps', plane.x, plane.y, { knots: sites }],
    'rounded 2-D bigTps': ['bigTps', plane.x, plane.y, { rounding: 0.1, knots: 20 }],
    ordSpline: ['ordSpline', x.map((u) => Math.round(u * 30)), y, { knots: 10 }],
    'ordSpline of strings': [
      'ordSpline',
      Array.from(x, (u) => GRADES[Math.floor(u * 5)]),
      y,
      { levels: GRADES },
    ],
  };
  return Object.fromEntries(
    Object.entries(calls).map(([title, [model, x, y, options]]) => [
      title,
      { model, x, y, options },
    ]),
  );
}
