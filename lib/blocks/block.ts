/** Consecutive rows of one width. It lasts only until the next rows are asked for. */
export interface Block {
  text: string;
  /** The text's UTF-16 codes, followed by those of cells that were unescaped or converted, up to `used`. */
  codes: Uint16Array;
  used: number;
  /** Where each cell begins and ends in `codes`, row after row. */
  starts: Int32Array;
  ends: Int32Array;
  /** Of each row. */
  marks: Uint8Array;
  width: number;
  /** How many rows it has. */
  length: number;
  /** The line of each row, and then that of the row below the last. */
  lines: Int32Array;
}

export const isBlock = (piece: Block | unknown[]): piece is Block => !Array.isArray(piece);

export function cellAt({ text, codes, starts, ends }: Block, index: number): string {
  const from = starts[index] as number;
  const to = ends[index] as number;
  if (to <= text.length) return text.slice(from, to);
  return Buffer.from(codes.buffer, codes.byteOffset + 2 * from, 2 * (to - from)).toString('utf16le');
}

export function cellIs({ codes, starts, ends }: Block, index: number, cell: string): boolean {
  const from = starts[index] as number;
  if ((ends[index] as number) - from !== cell.length) return false;
  for (let at = 0; at < cell.length; at++) if (codes[from + at] !== cell.charCodeAt(at)) return false;
  return true;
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
