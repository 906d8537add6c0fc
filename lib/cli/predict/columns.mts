// The columns of a file that a saved fit is to read.
import type { Arguments } from '../arguments.mjs';
import { LabelColumn } from '../../files/cells/label-column.mjs';
import { amongLevels } from '../../files/cells/rules.mjs';
import { ValueColumn } from '../../files/cells/value-column.mjs';
import { counted } from '../../files/failure.mjs';
import { usageError } from '../failure.mjs';
import { listed } from '../../files/read/names.mjs';
import type { ReadOptions } from '../../files/read/options.mjs';
import type { Columns } from '../saved.mjs';
import type { Input } from './inputs.mjs';

/** The columns to read, or to head a grid with. */
export interface Names {
  readonly x: readonly string[];
  readonly group: string | undefined;
}

export function namesFor(
  flags: Arguments,
  saved: Columns | undefined,
  inputs: readonly Input[],
): Names {
  const given = flags.xColumns(inputs.length > 1);
  if (given.length > 0 && given.length !== inputs.length)
    throw usageError(`--x must name ${counted(inputs.length, 'column')}; got ${listed(given)}`);
  if (flags.has('group') && !saved?.group) throw usageError('--group needs a fit that has groups');
  return {
    x: inputs.map(({ name }, axis) => given.at(axis) ?? name),
    group: flags.text('group') ?? saved?.group,
  };
}

export function columnFor(
  { type, levels, labels, isOpen }: Omit<Input, 'name' | 'spanIn'>,
  name: string,
  options: ReadOptions,
): LabelColumn | ValueColumn {
  if (labels) return new LabelColumn(name, options, labels, isOpen, 'levels');
  const rule = levels && !isOpen ? amongLevels(levels as number[]) : undefined;
  return new ValueColumn(name, options, { type: type === 'text' ? undefined : type, rule });
}
