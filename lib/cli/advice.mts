// Rewords the library's advice, such as `knots: 'auto'`, as flags.
import { MODEL_NAMES } from '../models/traits.js';
import { flagName, isFlag } from './flags.mjs';

/** `reword` takes the pattern's groups, and gives undefined to leave the match alone. */
type Rewording = readonly [pattern: RegExp, reword: (...groups: string[]) => string | undefined];

/** The user's own names and values, as `show` puts them in a message. */
const SHOWN = /(?<!\w)(['"`])(?:\\.|(?!\1).)*\1|(?<=\bgot )[[{] .* [\]}]/g;

function flagFor(option: string, before = '', after = ''): string | undefined {
  const name = flagName(option);
  // In a message, x and y are the data.
  return isFlag(name) && !/^[xy]$/.test(name) ? `${before}--${name}${after}` : undefined;
}

const moreKnots = (most: string, df: string): string =>
  Number(df) > Number(most)
    ? `. More knots allow more, up to the number of distinct x after rounding: try --knots ${Math.ceil(1.25 * Number(df))}`
    : '';

const REWORDINGS: readonly Rewording[] = [
  [/\bgam with variance terms\b/g, () => '--model gam with --variance'],
  [/\bgam with a tensor term\b/g, () => '--model gam with a tensor in --terms'],
  [/: autoSpline with\b/g, () => ': --model autoSpline'],
  [
    new RegExp(`\\b([Uu]se|with) (${MODEL_NAMES.join('|')})\\b(?: with\\b)?`, 'g'),
    (verb, model) => `${verb} --model ${model}`,
  ],
  [/\{ (random|factor): '([^'"\\]*)' \}/g, (kind, field) => `{"${kind}": "${field}"} in --terms`],
  [
    /(?<=starting with )(y\[\d+\](?:, y\[\d+\])*)/g,
    (rows) =>
      `row ${rows.replace(/y\[(\d+)\]/g, (_, index) => `${Number(index) + 1}`)} of those fitted`,
  ],
  [/\. Pass data: \{ x, y \}/g, () => ''],
  [/\b(\w+): true\b/g, (option) => flagFor(option)],
  [
    /\b(\w+): ('\w+'|false\b|\[[^\]]+\])/g,
    (option, value) => flagFor(option, '', ` ${value.replace(/[[\]' ]/g, '')}`),
  ],
  [
    /\b((?:[Pp]ass|Set) (?:a small(?:er)? )?|give a (?=correlation))(\w+)/g,
    (verb, option) => flagFor(option, verb),
  ],
  [/\b(search\.\w+)/g, (option) => flagFor(option)],
  [/^([xy])Scale must be .*?(?=for |where |with )/g, (axis) => `--log must leave out ${axis} `],
  [/^(term|quantile|theta|correlation|variance)(?= must )/g, (option) => flagFor(option)],
  [
    /^(df must be from \S+ to ([\d.]+) .*got ([\d.]+))$/g,
    (refusal, most, df) => `--${refusal}${moreKnots(most, df)}`,
  ],
];

function reworded(message: string, [pattern, reword]: Rewording): string {
  const shown = [...message.matchAll(SHOWN)];
  return [...message.matchAll(pattern)].reduceRight((text, match) => {
    const { index: start, 0: found } = match;
    if (shown.some(({ index, 0: { length } }) => start >= index && start < index + length))
      return text;
    const words = reword(...match.slice(1)) ?? found;
    return text.slice(0, start) + words + text.slice(start + found.length);
  }, message);
}

export const inFlags = (message: string): string => REWORDINGS.reduce(reworded, message);

/** For a model whose knots belong to its terms. */
export const inTermsAndFlags = (message: string): string =>
  inFlags(reworded(message, [/\bknots: '(\w+)'/g, (word) => `"knots": "${word}" in --terms`]));

/** For a refusal of options alone, whose subject cannot be a column. */
export const refusalInFlags = (message: string): string =>
  reworded(inFlags(message), [/^(\w+)(?= must )/g, (option) => flagFor(option)]);
