// Renders a report as one HTML page: the template, the frame with its style sheet, and charts.
export { chart } from './chart.js';
export { type Content, figure, type Html, html, moment } from './html.js';
export { renderPage } from './page.js';
export type { Point, Series } from './series.js';
