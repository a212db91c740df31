/** Rows of one width on consecutive lines. It lasts only until the next rows are asked for. */
export interface Block {
  text: string;
  /** The text's UTF-16 codes, followed by those of any converted cells. */
  codes: Uint16Array;
  /** Where each cell begins and ends in `codes`, row after row. */
  starts: Int32Array;
  ends: Int32Array;
  /** Of each row. */
  marks: Uint8Array;
  width: number;
  /** How many rows it has. */
  length: number;
  /** Of its first row. */
  line: number;
}

export const isBlock = (piece: Block | unknown[]): piece is Block => !Array.isArray(piece);

export function cellAt({ text, codes, starts, ends }: Block, index: number): string {
  const from = starts[index] as number;
  const to = ends[index] as number;
  if (to <= text.length) return text.slice(from, to);
  return Buffer.from(codes.buffer, codes.byteOffset + 2 * from, 2 * (to - from)).toString('utf16le');
}

export function cellIs({ text, starts, ends }: Block, index: number, cell: string): boolean {
  const from = starts[index] as number;
  return (ends[index] as number) - from === cell.length && text.startsWith(cell, from);
}

/** Empties the cells that are one of `nulls`, and counts them. */
export function blankOut(block: Block, nulls: Set<string>): number {
  const cells = block.length * block.width;
  let found = 0;
  // The shortest go first, so that a cell that is emptied here is not counted again as an empty one.
  for (const word of [...nulls].sort((a, b) => a.length - b.length))
    for (let index = 0; index < cells; index++) {
      if (!cellIs(block, index, word)) continue;
      block.ends[index] = block.starts[index] as number;
      found++;
    }
  return found;
}
