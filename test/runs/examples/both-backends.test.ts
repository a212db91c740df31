import { describe, expect, test } from 'vitest';
import { onAgent, onPipeline } from './run-example.js';

describe.each([
  { backend: 'pipeline', run: onPipeline },
  { backend: 'agent', run: onAgent },
])('on the $backend backend', ({ run }) => {
  test('csv-layouts', async () => {
    expect((await run('csv-layouts')).stdout).toContain(
      [
        'orders.csv verified { revenue: 134.5, units: 17 }',
        'export.csv verified { revenue: 1760.3, units: 10 }',
        'monthly.csv verified { revenue: 397, units: 58 }',
      ].join('\n'),
    );
  });

  test('rows', async () => {
    const { stdout } = await run('rows');
    expect(stdout).toContain("verified [ 'pandas' ] { warmest: 'roof', mean_temperature: 23 }");
    expect(stdout).toMatch(/Warning: .*humidity is between 0 and 100.*120/);
    expect(stdout).toContain("{ warmest: 'attic', mean_temperature: 30.5 }");
  });

  test('log-file', async () => {
    expect((await run('log-file')).stdout).toContain("verified { requests: 6, errors: 2, slowest: '/reports' }");
  });

  test('join', async () => {
    const { stdout } = await run('join');
    expect(stdout).toMatch(/^verified$/m);
    expect(stdout).toContain('false:\nname,spend\nAda,150.25\n\n');
    expect(stdout).toContain('true:\nname,spend\nAda,150.25\nGrace,125.50\n\n');
  });
});
