// The XML parts of a workbook's zip archive.
import { gzipSync } from 'node:zlib';
import { unzipSync } from 'fflate';
import { Parser } from 'saxen';
import { InputError, messageOf } from '../../failure.mjs';

/** In bytes, unpacked. */
const LARGEST_PART = 2 ** 31 - 1;
const PIECE = 2 ** 20;

/** Names have no prefix. */
export interface Visitor {
  open(name: string, attribute: (name: string) => string | undefined): void;
  close?(name: string): void;
  text?(text: string): void;
}

export const notAWorkbook = (reason: string): InputError =>
  new InputError(
    `it cannot be read as an .xlsx workbook (${reason}). Unpack a zip archive, or save the sheet as CSV`,
  );

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

/** fflate neither checks a part's CRC-32 nor tells it. A gzip stream ends with the same one. */
function holdsChecksumOf(part: Uint8Array, archive: Uint8Array): boolean {
  const checksum = gzipSync(part, { level: 0 }).subarray(-8, -4);
  return Buffer.from(archive.buffer, archive.byteOffset, archive.length).lastIndexOf(checksum) >= 0;
}

/** saxen would cut their references to 16 bits. */
const withAstralCharacters = (text: string): string =>
  text.replace(/&#(x[\da-f]{5,8}|\d{5,9});/gi, (whole, digits: string) => {
    const code = Number(`0${digits}`);
    return code > 0xffff && code <= 0x10ffff ? String.fromCodePoint(code) : whole;
  });

function partOf(archive: Uint8Array, path: string): Uint8Array | undefined {
  const parts = unzipSync(archive, {
    filter({ name, originalSize }) {
      if (name.replaceAll('\\', '/').toLowerCase() !== path.toLowerCase()) return false;
      if (originalSize > LARGEST_PART) throw new Error(`${path} is larger than 2 GiB`);
      return true;
    },
  });
  const part = Object.values(parts).at(0);
  if (part && !holdsChecksumOf(part, archive)) throw new Error(`${path} is damaged`);
  return part;
}

function parse(bytes: Uint8Array, visitor: Visitor): void {
  const parser = new Parser();
  parser.on('openTag', (tag, attributes, decode) => {
    visitor.open(local(tag), (name) => {
      const all: Partial<Record<string, string>> = attributes();
      const value =
        all[name] ??
        (name === 'id'
          ? all[Object.keys(all).find((key) => key.endsWith(':id')) ?? '']
          : undefined);
      return value && decode(withAstralCharacters(value));
    });
  });
  parser.on('closeTag', (tag) => visitor.close?.(local(tag)));
  parser.on('text', (text, decode) => visitor.text?.(decode(withAstralCharacters(text))));
  parser.on('cdata', (text) => visitor.text?.(text));
  const decoder = new TextDecoder({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0]]);
  for (let start = 0; start < bytes.length; start += PIECE)
    parser.write(decoder.decode(bytes.subarray(start, start + PIECE), { stream: true }));
  parser.end();
}

/** Whether the archive has the part. */
export function visitPart(archive: Uint8Array, path: string, visitor: Visitor): boolean {
  try {
    const bytes = partOf(archive, path);
    if (bytes) parse(bytes, visitor);
    return bytes !== undefined;
  } catch (error) {
    throw error instanceof InputError ? error : notAWorkbook(messageOf(error));
  }
}
