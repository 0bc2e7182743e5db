import { indexAtOrBefore } from "./syntax/parsed-file";

/** From 0, in UTF-16 code units, as in LSP. */
export interface Position {
  readonly line: number;
  readonly character: number;
}

export interface Range {
  readonly start: Position;
  readonly end: Position;
}

export class Lines {
  private readonly starts = [0];

  constructor(text: string) {
    for (const { index, 0: ending } of text.matchAll(/\r\n?|\n/g))
      this.starts.push(index + ending.length);
  }

  position(offset: number): Position {
    const line = indexAtOrBefore(this.starts, offset);
    return { line, character: offset - this.starts[line]! };
  }

  range({ start, end }: { start: number; end: number }): Range {
    return { start: this.position(start), end: this.position(end) };
  }
}
