// Parquet as a table, read one row group at a time and only in the wanted columns.
import { parquetMetadataAsync, parquetScan, parquetSchema } from 'hyparquet';
import { CommandError, messageOf } from '../failure.mjs';
import type { Source } from './source.mjs';
import { findColumns, ROWS_AT_ONCE, type Table } from './table.mjs';

/** A Date holds whole milliseconds, so a finer time goes on as text. */
function instant(nanoseconds: bigint): Date | string {
  const beyond = ((nanoseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const date = new Date(Number((nanoseconds - beyond) / 1_000_000n));
  if (beyond === 0n || Number.isNaN(date.getTime())) return date;
  return date.toISOString().replace('Z', `${String(beyond).padStart(6, '0')}Z`);
}

const PARSERS = {
  timestampFromMicroseconds: (microseconds: bigint) => instant(microseconds * 1000n),
  timestampFromNanoseconds: instant,
};

async function parsed<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof CommandError) throw error;
    throw new CommandError(`it cannot be read as Parquet: ${messageOf(error)}`);
  }
}

export async function parquetTable(source: Source, wanted: readonly string[]): Promise<Table> {
  const byteLength = await source.size();
  const file = {
    byteLength,
    slice: async (start: number, end = byteLength) =>
      (await source.read(start, end - start)).buffer,
  };
  const { metadata, names } = await parsed(async () => {
    const metadata = await parquetMetadataAsync(file);
    return { metadata, names: parquetSchema(metadata).children.map(({ element }) => element.name) };
  });
  const columns = findColumns(names, wanted).map((index) => names[index]);
  const { compressors } = await import('hyparquet-compressors');
  return {
    unit: 'row',
    columns: columns.map((name, index) => ({ name: name.trim(), index })),
    async *read(onRow) {
      const scan = await parsed(() =>
        parquetScan({ file, metadata, columns, compressors, parsers: PARSERS }),
      );
      const cells: unknown[] = [];
      for (const { rowStart, rowEnd } of scan.ranges) {
        const values = await parsed<ArrayLike<unknown>[]>(() =>
          Promise.all(columns.map((column) => scan.readColumn({ column, rowStart, rowEnd }))),
        );
        if (values.some(({ length }) => length !== rowEnd - rowStart))
          throw new CommandError(`the row group at row ${rowStart + 1} is damaged`);
        for (let row = rowStart; row < rowEnd; row++) {
          for (let j = 0; j < values.length; j++) cells[j] = values[j][row - rowStart];
          onRow(cells, row + 1);
          if (row % ROWS_AT_ONCE === 0) yield row / Number(metadata.num_rows);
        }
      }
    },
  };
}
