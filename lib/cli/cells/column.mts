// What turns the cells of one column into doubles.
import { CommandError } from '../failure.mjs';
import type { Table } from '../read/table.mjs';
import type { Notice } from '../terminal.mjs';

export interface Column {
  /** As the user gave it, and once the file is open, as the file has it. */
  name: string;
  /** Whether the values so far rest on a guess that a later cell may overturn. */
  readonly isProvisional: boolean;
  /** NaN for a missing value. */
  read(cell: unknown, place: number): number;
  /** Ends a pass: settles what is still open, or throws. */
  finish(columns: readonly Column[], table: Table, encodingWasGuessed: boolean): Notice[];
}

export class BadCell extends CommandError {
  constructor(
    readonly column: Column,
    readonly place: number,
    message: string,
  ) {
    super(message);
  }
}

/** Thrown when a guess is overturned. The column now knows better, and the pass must start again. */
export class Misread extends Error {}

/** A cell, kept for a message. */
export interface Witness {
  readonly text: string;
  readonly place: number;
}
