import { CFB, utils, write } from '@e965/xlsx';
import { describe, expect, test } from 'vitest';
import { intake } from './support.js';

const { read, refusal, follow } = intake();

/** A workbook with the sheets Now and Old, in one of whose parts some XML is replaced. */
function book(part = '', from = '', to = '', bookSST = false): Buffer {
  const sheets = utils.book_new();
  for (const name of ['Now', 'Old'])
    utils.book_append_sheet(sheets, utils.json_to_sheet([{ name: `${name} here`, n: 1 }]), name);
  const archive = CFB.read(write(sheets, { type: 'buffer', bookSST }), { type: 'buffer' });
  const entry = archive.FileIndex.find(({ name }) => name === part);
  if (entry) {
    expect(entry.content.toString()).toContain(from);
    entry.content = Buffer.from(entry.content.toString().replace(from, () => to));
  }
  return CFB.write(archive, { fileType: 'zip', type: 'buffer' });
}

const name = 'sales.xlsx';

describe('characters that are written as references', () => {
  const [written, meant] = ['&#128512;&#x20BB7;&#30000;&#65313;&#233; &amp;lt; &lt; R&amp;D', '😀𠮷田Ａé &lt; < R&D'];
  const cell = 't="str"><v>Now here</v>';

  test.each([
    ['an inline string', () => book('sheet1.xml', cell, `t="inlineStr"><is><t>${written}</t></is>`)],
    ["a formula's text", () => book('sheet1.xml', cell, `t="str"><f>B1&amp;B2</f><v>${written}</v>`)],
    ['a shared string', () => book('sharedStrings.xml', 'Now here', written, true)],
  ])('stay whole in %s', async (_, content) => {
    expect((await read(content(), { name })).text).toBe(`name,n\n${meant},1\n`);
  });

  test('text that only looks like one is kept', async () => {
    const content = book('sharedStrings.xml', 'Now here', '&amp;#128512; <![CDATA[&#128512;]]>', true);
    expect((await read(content, { name })).text).toBe('name,n\n&#128512; &#128512;,1\n');
  });
});

describe('a sheet that cannot be read', () => {
  const damaged = (sheet: number) => book(`sheet${sheet}.xml`, 'r="A2" t="s"><v>', 'r="A2" t="s"><v>99', true);

  test('is not replaced by the next, unless that one is asked for', async () => {
    expect(await refusal(damaged(1), { name })).toMatch(/sheet "Now" is damaged.*sheet=Old/);
    expect((await read(damaged(1), { name, read: { sheet: 'Old' } })).text).toBe('name,n\nOld here,1\n');
  });

  test('is refused when it is asked for, or was the sheet of the sample', async () => {
    for (const read of [{ sheet: 2 }, { sheets: ['*'] }, { sheets: ['Now', 'Old'] }])
      expect(await refusal(damaged(2), { name, read })).toContain('sheet "Old" is damaged');
    const sample = { name, read: { sheet: 'Old' } };
    await expect(follow(book(), damaged(2), { name, sample })).rejects.toThrow('sheet "Old" is damaged');
  });

  test('is only named when it would not have been read', async () => {
    expect(await read(damaged(2), { name })).toMatchObject({
      text: 'name,n\nNow here,1\n',
      said: 'These sheets are damaged, and were not read: "Old".',
    });
  });
});
