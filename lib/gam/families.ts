// What each family says of a single row.
import type { Link } from '../../binding.js';
import type { Family } from './types.js';

export const FAMILIES = [
  'gaussian',
  'binomial',
  'poisson',
  'negativeBinomial',
  'gamma',
  'inverseGaussian',
  'student',
] as const satisfies readonly Family[];

/** `shape` is theta, or Student's degrees of freedom; `spread` is Student's sigma. */
export interface Shape {
  readonly dispersion: number;
  readonly shape: number;
  readonly spread: number;
}

interface RowLaw {
  readonly link: Link;
  /** Whether the dispersion is estimated, and so has only n - df rows behind it. */
  readonly freeDispersion: boolean;
  /** Of a row of weight 1, over the dispersion. */
  variance(mean: number, shape: Shape): number;
  deviance(y: number, mean: number, weight: number, shape: Shape): number;
}

const entropy = (y: number, mean: number): number => (y > 0 ? y * Math.log(y / mean) : 0);

export const LAWS: Readonly<Record<Family, RowLaw>> = {
  gaussian: {
    link: 'identity',
    freeDispersion: true,
    variance: () => 1,
    deviance: (y, mean, weight) => weight * (y - mean) ** 2,
  },
  binomial: {
    link: 'logit',
    freeDispersion: false,
    variance: (mean) => mean * (1 - mean),
    deviance: (y, mean, weight) => 2 * weight * (entropy(y, mean) + entropy(1 - y, 1 - mean)),
  },
  poisson: {
    link: 'log',
    freeDispersion: false,
    variance: (mean) => mean,
    deviance: (y, mean, weight) => 2 * weight * (entropy(y, mean) - (y - mean)),
  },
  negativeBinomial: {
    link: 'log',
    freeDispersion: false,
    variance: (mean, { shape }) => mean + (mean * mean) / shape,
    deviance: (y, mean, weight, { shape }) =>
      2 * weight * (entropy(y, mean) - entropy(y + shape, mean + shape)),
  },
  gamma: {
    link: 'log',
    freeDispersion: true,
    variance: (mean) => mean ** 2,
    deviance: (y, mean, weight) => 2 * weight * ((y - mean) / mean - Math.log(y / mean)),
  },
  inverseGaussian: {
    link: 'log',
    freeDispersion: true,
    variance: (mean) => mean ** 3,
    deviance: (y, mean, weight) => (weight * (y / mean - 1) ** 2) / y,
  },
  student: {
    link: 'identity',
    freeDispersion: true,
    variance: (_, { dispersion, shape, spread }) =>
      (spread ** 2 * shape) / (shape - 2) / dispersion,
    deviance: (y, mean, weight, { shape, spread }) =>
      spread ** 2 * (shape + 1) * Math.log1p((weight * ((y - mean) / spread) ** 2) / shape),
  },
};
