// Hands a workbook to the library, after mending what the library would misread.
import { readFileSync } from 'node:fs';
import library, { CFB, type ParsingOptions, read, type WorkBook } from '@e965/xlsx';

interface Archive {
  FileIndex: { name: string; content?: Buffer }[];
}

/** What `read` does once it has unpacked a zip archive. The library exports it without a type. */
const { parse_zip: readUnpacked } = library as unknown as {
  parse_zip(archive: Archive, options: ParsingOptions): WorkBook;
};

const REFERENCE = /<!\[CDATA\[.*?\]\]>|&#(\d+|x[\da-fA-F]+);/gs;
const FORMULA_TEXT = /( t="str"[^<>]*>(?:<f[^<>]*\/>|<f[^<>]*>[^<]*<\/f>)?<v[^<>]*>)([^<&]*&[^<]*)/g;

/** The library keeps 16 bits of a reference such as `&#128512;`, and 8 in a formula's text. It reads UTF-8 rightly. */
function asBytes(reference: string, digits = ''): string {
  const code = Number(`0${digits}`);
  const kept = code < 0x80 || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff);
  return kept ? reference : Buffer.from(String.fromCodePoint(code)).toString('latin1');
}

/** The library unescapes a formula's text twice. */
const escapedTwice = (_: string, tags: string, text: string): string => tags + text.replaceAll('&amp;', '&amp;amp;');

function mended(xml: Buffer): Buffer {
  if (!xml.includes('&#') && !xml.includes('&amp;')) return xml;
  const text = xml.toString('latin1').replace(REFERENCE, asBytes).replace(FORMULA_TEXT, escapedTwice);
  return Buffer.from(text, 'latin1');
}

/** The library prints complaints about the number formats of an ODS file, which change no value. */
export function readBook(path: string): WorkBook {
  const { error } = console;
  console.error = () => {};
  try {
    return parseBook(path);
  } finally {
    console.error = error;
  }
}

function parseBook(path: string): WorkBook {
  const content = readFileSync(path);
  const options = { dense: true, cellNF: true, cellText: false, cellHTML: false, sheetStubs: true, raw: true };
  if (content.toString('hex', 0, 4) !== '504b0304') return read(content, options);
  const archive: Archive = CFB.read(content, { type: 'buffer' });
  for (const part of archive.FileIndex)
    if (part.name.endsWith('.xml') && Buffer.isBuffer(part.content)) part.content = mended(part.content);
  return readUnpacked(archive, { ...options, type: 'buffer' });
}
