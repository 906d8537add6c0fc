// Columns that are set apart by runs of blanks are made tab-separated, line by line.
import { countLines, lineTooLong, LONGEST_LINE } from '../text.mjs';

/** Takes whole lines. A # that stands alone joins the next cell, as in a header that is a comment. */
export function withTabs(lines: string): string {
  const tabbed = lines.includes('"')
    ? lines.replace(/(?<![^ \t\n])("[^"\n]*")+|[ \t]+/g, (run) =>
        run.startsWith('"') ? run : '\t',
      )
    : lines.replace(/[ \t]+/g, '\t');
  return tabbed.replace(/^\t|\t$/gm, '').replace(/^(#+)\t/gm, '$1');
}

export async function* piecesWithTabs(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let [pending, line] = ['', 1];
  for await (const piece of pieces) {
    const end = piece.lastIndexOf('\n') + 1;
    if (end > 0) yield withTabs(pending + piece.slice(0, end));
    pending = end > 0 ? piece.slice(end) : pending + piece;
    line += countLines(piece);
    if (pending.length > LONGEST_LINE) throw lineTooLong(line);
  }
}
