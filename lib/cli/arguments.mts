// Parses a verb's arguments against its table of flags.
import { parseArgs } from 'node:util';
import { show } from '../errors.js';
import { requireKnownOptions } from '../options/names.js';
import { isNumeral } from '../files/cells/numbers.mjs';
import { messageOf } from '../files/failure.mjs';
import { type CommandError, usageError } from './failure.mjs';
import { type Flag, flagName, type FlagSections } from './flags.mjs';
import { splitLine } from '../files/read/csv/record.mjs';

export const flagError = (name: string, rule: string, value: unknown): CommandError =>
  usageError(`--${name} must be ${rule}; got ${show(value)}`);

export function numberIn(name: string, text: string, rule = 'a number'): number {
  if (!isNumeral(text.trim())) throw flagError(name, rule, text);
  return Number(text);
}

/** The items of a list. One that holds a comma goes in double quotes, as in CSV. */
export function itemsIn(name: string, text: string): string[] {
  const items = splitLine(text, ',')?.map((item) => item.trim());
  if (!items || items.includes('')) throw flagError(name, 'a list such as a,b,c', text);
  return items;
}

function requireKnownFlag(verb: string, name: string, known: string[]): void {
  try {
    requireKnownOptions(verb, { [name]: true }, known);
  } catch (error) {
    const meant = /did you mean '(.+)'\?$/.exec(messageOf(error));
    const advice = meant ? `; did you mean --${meant[1]}?` : '';
    throw usageError(`${verb} has no flag --${name}${advice}`);
  }
}

export class Arguments {
  readonly files: string[] = [];
  readonly #values = new Map<string, string[]>();

  constructor(
    readonly verb: string,
    args: readonly string[],
    sections: FlagSections,
  ) {
    const flags = new Map<string, Flag>(Object.values(sections).flatMap(Object.entries<Flag>));
    const standsAlone = (arg: string, next = ''): boolean =>
      arg.startsWith('--') &&
      flags.get(arg.slice(2))?.optional?.includes(next.toLowerCase()) === false;
    const { tokens } = parseArgs({
      args: args.map((arg, i) => (standsAlone(arg, args.at(i + 1)) ? `${arg}=true` : arg)),
      options: Object.fromEntries(
        [...flags].map(([name, { value }]) => [name, { type: value ? 'string' : 'boolean' }]),
      ),
      // Strict parsing would refuse negative values, as in --range -5,5.
      strict: false,
      tokens: true,
    });
    for (const token of tokens) {
      if (token.kind === 'positional') this.files.push(token.value);
      if (token.kind !== 'option') continue;
      const { name, value, inlineValue } = token;
      requireKnownFlag(verb, name, [...flags.keys()]);
      const flag = flags.get(name);
      if (flag?.value && (!value || (!inlineValue && value.startsWith('--'))))
        throw usageError(`--${name} needs a value: --${name} ${flag.value}`);
      if (!flag?.value && value !== undefined) throw flagError(name, 'given no value', value);
      if (this.has(name) && !flag?.repeats) throw usageError(`--${name} is given twice`);
      this.#values.set(name, [...this.all(name), value ?? '']);
    }
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  all(name: string): readonly string[] {
    return this.#values.get(name) ?? [];
  }

  text(name: string): string | undefined {
    return this.all(name).at(0);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const simple = (word: string): string => word.replaceAll('-', '').toLowerCase();
    const choice = choices.find((known) => simple(known) === simple(text));
    if (!choice) throw flagError(name, `one of ${choices.join(', ')}`, text);
    return choice;
  }

  /** One number, or an array if the flag lists several. */
  numbers(name: string): number | number[] | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const numbers = itemsIn(name, text).map((item) => numberIn(name, item));
    return numbers.length === 1 ? numbers[0] : numbers;
  }

  /** The library's numeric options that were given as flags, under the library's names. */
  numericOptions(options: readonly string[], prefix = ''): Record<string, number> {
    return Object.fromEntries(
      options.flatMap((option) => {
        const name = flagName(prefix + option);
        return this.all(name).map((text) => [option, numberIn(name, text)]);
      }),
    );
  }

  /** The names given to --x. Only a surface has several, so only then does a comma part them. */
  xColumns(several: boolean): string[] {
    return this.all('x').flatMap((text) => (several ? itemsIn('x', text) : text));
  }
}
