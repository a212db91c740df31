import { type CombinedTable, tableFiles } from '../../common/contracts/combine.js';
import { count } from '../../common/text.js';
import { colors, plain } from './output.js';

export function describeTable({ output, rows, files, notes, error }: CombinedTable): string[] {
  const size = `${tableFiles(output).join(' and ')}: ${count(rows, 'row')} from ${count(files, 'file')}`;
  return [
    ...(error && files === 0 ? [] : [size]),
    ...notes.map((note) => `  ${plain(note)}`),
    ...(error ? [colors.red(plain(error))] : []),
  ];
}
