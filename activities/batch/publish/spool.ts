import { appendFileSync } from 'node:fs';

/** A local file that is written in large pieces. */
export class Spool {
  private text = '';

  constructor(private readonly path: string) {}

  add(text: string): void {
    this.text += text;
    if (this.text.length > 2 ** 16) this.flush();
  }

  /** Gives its path. */
  flush(): string {
    appendFileSync(this.path, this.text);
    this.text = '';
    return this.path;
  }
}
