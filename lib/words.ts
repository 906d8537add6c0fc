// Messages whose advice is data. The library spells it as options, and the command as flags.

export type OptionValue = string | number | boolean | readonly (string | number)[];

export type Mention =
  /** An option to pass, with or without its value. */
  | { readonly option: string; readonly value?: OptionValue }
  /** The same, for one of `gam`'s terms, or for a fitter of one curve. */
  | { readonly termOption: string; readonly value: string }
  /** What a refusal is about, which may be no option. */
  | { readonly subject: string }
  /** A fitter, and what to give it. */
  | { readonly model: string; readonly given?: Words }
  /** A term of one field. */
  | { readonly term: 'factor' | 'random'; readonly field: string }
  /** Rows of the input, from 0. */
  | { readonly rows: readonly number[] }
  /** Advice that only a program can follow. */
  | { readonly inCode: string };

export type Words = readonly (string | Mention)[];
export type Wording = string | Words;

export const option = (name: string, value?: OptionValue): Mention => ({ option: name, value });

export const partsOf = (wording: Wording): Words =>
  typeof wording === 'string' ? [wording] : wording;

/** A template whose values may be mentions, or other words. */
export function words(
  texts: TemplateStringsArray,
  ...values: (Wording | Mention | number)[]
): Words {
  return texts.flatMap((text, k) => {
    const value = values.at(k) ?? [];
    return [text, typeof value === 'number' ? String(value) : value].flat();
  });
}

const wordsByOwner = new WeakMap<object, Words>();

/** Remembers the words of a warning's or an error's message. They are no part of it, and are not saved. */
export function withWords<Owner extends object>(owner: Owner, wording: Wording): Owner {
  wordsByOwner.set(owner, partsOf(wording));
  return owner;
}

export const wordsOf = (owner: { readonly message: string }): Words =>
  wordsByOwner.get(owner) ?? [owner.message];
