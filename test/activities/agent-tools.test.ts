import { expect, test } from 'vitest';
import { edit, read, write } from '../../activities/agent/file-tools.js';
import { installerIn } from '../../activities/agent/installers.js';
import { readCall } from '../../activities/agent/tools.js';
import { compact, messagesOf } from '../../activities/agent/transcript.js';
import { resolvePath } from '../../activities/agent/workspace.js';

test.each([
  ['pip install pandas', 'pip'],
  ['cd /tmp && /usr/bin/pip3.11 install x', 'pip3.11'],
  ['python3 -m pip install x', 'pip'],
  ['python -mpip install x', 'pip'],
  ['ls\nsudo -E apt-get install -y jq', 'apt-get'],
  ['PIP_QUIET=1 timeout 60 uv pip install x', 'uv'],
  ['x=$(curl -s localhost)', 'curl'],
  ['bash -lc "wget file"', 'wget'],
  ['python -c "import x" || conda install x', 'conda'],
  ["# it's missing\ngit clone repo # isn't it", 'git clone'],
  ['cat > a.txt <<EOF\ntext\nEOF\nnpm i', 'npm'],
  ['pytest -q', undefined],
  ['grep -c pip packages.txt', undefined],
  ['echo "run this; pip install x"', undefined],
  ['python pipeline.py --curl 3', undefined],
  ["cat > a.py <<'EOF'\nuv = 1\nEOF\npython a.py", undefined],
  ['python -c "\nuv = 1\nprint(uv)"', undefined],
  ['git diff --no-index a b', undefined],
])('the installer in %j is %s', (command, installer) => {
  expect(installerIn(command)).toBe(installer);
});

test.each(['solution.py', './solution.py', '/tmp/task/solution.py', 'a/../solution.py'])('%s is inside', (path) => {
  expect(resolvePath(path)).toBe('solution.py');
});

test.each(['', '.', '../x', 'a/../../x', '/tmp/task2/x', '/var/inputs/sales.csv', '~/x', 'a\0b', 'x'.repeat(300)])(
  '%j is not a file in the workspace',
  (path) => {
    expect(() => resolvePath(path)).toThrow('not a file in the workspace');
  },
);

test('Write refuses what a command could not bring back', () => {
  const files = { 'a/b.txt': '', c: '' };
  expect(() => write(files, { file_path: 'a', content: '' })).toThrow('a file or a folder');
  expect(() => write(files, { file_path: 'c/d', content: '' })).toThrow('a file or a folder');
  expect(() => write(files, { file_path: 'big', content: 'x'.repeat(300_000) })).toThrow('too much');
  expect(() => write(files, { file_path: 'binary', content: '\0' })).toThrow('only text');
});

test('Edit replaces exactly one place, literally, unless told to replace all', () => {
  const files = { f: 'a b a' };
  const change = (old_string, more = {}) => edit(files, { file_path: 'f', old_string, new_string: '$&', ...more });
  expect(change('b').files).toEqual({ f: 'a $& a' });
  expect(change('a', { replace_all: true }).files).toEqual({ f: '$& b $&' });
  expect(() => change('a')).toThrow('occurs 2 times');
  expect(() => change('z')).toThrow('is not in f');
  expect(() => change('')).toThrow('use Write');
});

test('Read pages through a long file with nothing lost', () => {
  const files = { f: Array.from({ length: 1200 }, (_, n) => `line ${n}\n`).join('') };
  const [, first, offset] = /^(.*)\[.* offset (\d+)\.\]$/s.exec(read(files, { file_path: 'f' }).output);
  expect(first + read(files, { file_path: 'f', offset: Number(offset) }).output).toBe(files.f);
  expect(read(files, { file_path: 'f', offset: 3, limit: 1 }).output).toMatch(/^line 2\n\[1197 more lines/);
  expect(() => read(files, { file_path: 'constructor' })).toThrow('There is no constructor');
});

test('a call is read leniently, and a wrong one names its field', () => {
  const call = (name, input) => readCall({ id: '1', name, arguments: JSON.stringify(input) });
  expect(call('read', { path: 'f', limit: null })).toMatchObject({
    summary: 'Read f',
    use: { input: { file_path: 'f' } },
  });
  expect(call('Write', { file_path: 'f' }).use.refusal).toContain('content');
  expect(call('Bash', { command: `a\n${'b'.repeat(500)}` }).summary).toMatch(/^Bash a b{72}…$/);
});

test('one huge turn is shortened, and each call keeps its result', () => {
  const exchange = (id) => ({
    call: { id, name: 'Write', arguments: JSON.stringify({ file_path: 'f', content: 'x'.repeat(200_000) }) },
    result: { output: 'Wrote it.', failed: false, line: 'Write f' },
  });
  const messages = messagesOf(compact({ earlier: [], turns: [{ text: '', exchanges: ['a', 'b'].map(exchange) }] }));
  expect(JSON.stringify(messages).length).toBeLessThan(96_000);
  expect(JSON.parse(messages[0].toolCalls[0].arguments).file_path).toBe('f');
  expect(messages.slice(1).map(({ toolCallId }) => toolCallId)).toEqual(['a', 'b']);
});
