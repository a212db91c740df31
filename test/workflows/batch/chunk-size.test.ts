import { expect, test } from 'vitest';
import { chunkFiles, learn } from '../../../workflows/batch/chunk-size.js';

/** Plays a batch on `window` lanes, and gives its chunks and its seconds. */
function play(total: number, perFile: number, startup: number, window = 2, bytesPerFile = 10_000) {
  const chunks: number[] = [];
  let running: { files: number; since: number; until: number }[] = [];
  let [now, left, pace] = [0, total, undefined];
  while (left > 0 || running.length > 0) {
    while (left > 0 && running.length < window) {
      const under = running.map(({ files, since }) => ({ files, seconds: now - since }));
      const files = chunkFiles({ pace, left, window, running: under, bytesPerFile });
      running.push({ files, since: now, until: now + startup + files * perFile });
      chunks.push(files);
      left -= files;
    }
    now = Math.min(...running.map(({ until }) => until));
    running = running.toSpliced(
      running.findIndex(({ until }) => until === now),
      1,
    );
    pace = learn(pace, { perFile, startup });
  }
  return { chunks, seconds: now };
}

test.each([
  ['small files with pandas', 10_000, 0.012, 0.5, 2],
  ['slow files', 400, 5, 0.5, 4],
  ['Kubernetes Jobs', 100_000, 0.012, 4, 8],
])('%s keep every lane busy, and take each file once', (_, total, perFile, startup, window) => {
  const { chunks, seconds } = play(total, perFile, startup, window);
  expect(chunks.reduce((sum, files) => sum + files)).toBe(total);
  expect(Math.min(...chunks)).toBeGreaterThan(0);
  const unavoidable = (total * (perFile + startup / 1000)) / window;
  expect(seconds / unavoidable).toBeLessThan(1.1);
});

test('a few files are spread over the lanes, and large files go a few at a time', () => {
  expect(play(4, 60, 0.5, 4).chunks).toEqual([1, 1, 1, 1]);
  expect(Math.max(...play(50, 0.1, 0.5, 2, 2 ** 27).chunks)).toBe(2);
});
