// Spells the library's advice, such as `knots: 'auto'`, as flags.
import { inOptions } from '../errors.js';
import { type Mention, type OptionValue, type Words, wordsOf } from '../words.js';
import { flagName, isFlag } from './flags.mjs';

const FLAGS_OF_PLOTS = new Map([
  ['xScale', '--log x'],
  ['yScale', '--log y'],
]);

function flagFor(option: string, value?: OptionValue): string | undefined {
  const name = flagName(option);
  // In a message, x and y are the data.
  if (!isFlag(name) || name === 'x' || name === 'y') return FLAGS_OF_PLOTS.get(option);
  if (value === undefined || value === true) return `--${name}`;
  const text = String(value);
  return `--${name} ${/^[\w.,+-]+$/.test(text) ? text : JSON.stringify(text)}`;
}

/** `hasTerms` says whether a smooth's options belong in --terms. */
function spelled(words: Words, hasTerms: boolean): string {
  const spell = (mention: Mention): string | undefined => {
    if ('option' in mention) return flagFor(mention.option, mention.value);
    if ('subject' in mention) return flagFor(mention.subject);
    if ('termOption' in mention)
      return hasTerms
        ? `"${mention.termOption}": "${mention.value}" in --terms`
        : flagFor(mention.termOption, mention.value);
    if ('model' in mention) {
      const given = mention.given && spelled(mention.given, hasTerms);
      return `--model ${mention.model}${given ? `${given.startsWith('--') ? '' : ' with'} ${given}` : ''}`;
    }
    if ('term' in mention)
      return `{"${mention.term}": ${JSON.stringify(mention.field)}} in --terms`;
    return 'rows' in mention
      ? `row ${mention.rows.map((row) => row + 1).join(', ')} of those fitted`
      : '';
  };
  return words
    .map((part) => (typeof part === 'string' ? part : (spell(part) ?? inOptions([part]))))
    .join('');
}

/** The message of one of the library's warnings or errors. */
export const inFlags = (owner: { readonly message: string }, hasTerms = false): string =>
  spelled(wordsOf(owner), hasTerms);
