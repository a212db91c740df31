// Renders a report as one HTML page: the template, the frame with its style sheet, and charts.
export { BARS_BY_FILE, chart, type Series } from './chart.js';
export { type Content, figure, type Html, html } from './html.js';
export { renderPage } from './page.js';
