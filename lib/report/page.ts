// The frame of every report: one page that has no script and loads nothing. Pictures go in as `data:` addresses.
import { readFileSync } from 'node:fs';
import { type Content, Html, html } from './html.js';

export function renderPage(title: string, body: Content): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Html(readFileSync(new URL('report.css', import.meta.url), 'utf8'))}</style></head><body>
<h1>${title}</h1>
${body}
</body></html>
`.source;
}
