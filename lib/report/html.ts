// HTML in which every value is text, unless it was itself made here.
// Written here because template libraries escape markup only, and let control and direction characters through.
const ESCAPES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
const SHORT = { notation: 'compact', maximumSignificantDigits: 3 } as const;
const SMALL = { maximumSignificantDigits: 3 };
const PLAIN = { maximumFractionDigits: 2 };
/** A chart has thousands of figures, and making a format takes far longer than using one. */
const formats = new Map<object, Intl.NumberFormat>();

export class Html {
  constructor(readonly source: string) {}
}

export type Content = Html | string | number | false | null | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.source;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === false || content === null || content === undefined) return '';
  // Control characters, and those that reverse the direction of what follows, are shown as a mark.
  return String(content).replace(
    /[&<>"'\u202a-\u202e\u2066-\u2069]|[^\P{Cc}\n\t]/gu,
    (found) => ESCAPES[found] ?? '\ufffd',
  );
}

export function html(strings: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(strings.reduce((source, text, index) => source + render(values[index - 1]) + text));
}

/** With separators, and no more digits than a reader can use. A `short` figure, such as `1.2M`, fits beside an axis. */
export function figure(value: number, short = false): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(short ? 1 : 2);
  const style = short ? SHORT : size < 1 ? SMALL : PLAIN;
  const format = formats.get(style) ?? new Intl.NumberFormat('en-US', style);
  formats.set(style, format);
  return format.format(value);
}

/** A time in UTC, to the minute. */
export function moment(time: number): string {
  return new Date(time).toISOString().slice(0, 16).replace('T', ' ');
}
