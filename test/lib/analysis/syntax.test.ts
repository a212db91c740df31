import { describe, expect, it } from 'vitest';
import { analyzeSolution, analyzeTests, mutants, replaceTest, testWithContext } from '../../../lib/analysis/syntax.js';
import { casesOf, programs, settings } from './cases.js';

const all = programs('solutions');
const analyze = (source) => analyzeSolution(settings, source);

describe('a solution', () => {
  it('needs its imports at any depth, but not the optional ones', async () => {
    const { imports, topLevelImports } = await analyze(all.imports);
    expect(imports.join(' ')).toBe(
      '__future__ dateutil.parser google.cloud.storage importlib json needed os.path scipy.stats ' +
        'sklearn.linear_model yaml',
    );
    expect(topLevelImports).toEqual(['importlib', 'os.path', 'sklearn.linear_model', 'google.cloud.storage']);
  });

  it('needs the packages that pandas loads on demand', async () => {
    const { impliedPackages } = await analyze(all.pandas);
    expect(impliedPackages).toEqual(['matplotlib', 'openpyxl', 'pyarrow', 'scipy', 'tabulate']);
    expect((await analyze('import pandas\nx.to_excel(p, engine="xlsxwriter")')).impliedPackages).toEqual([
      'xlsxwriter',
    ]);
    expect((await analyze('chart.plot()')).impliedPackages).toEqual([]);
  });

  it('divides into its import block and the rest', async () => {
    expect((await analyze('\ufeffimport a\nimport b\n\nx = 1\nimport c\n')).parts).toEqual({
      imports: 'import a\nimport b',
      code: 'x = 1\nimport c',
    });
    expect((await analyze('import a; x = 1')).parts).toEqual({ imports: '', code: 'import a; x = 1' });
  });

  it('keeps its fingerprint when only comments, docstrings and layout change', async () => {
    const { fingerprint } = await analyze(all.plain);
    expect((await analyze(all.commented)).fingerprint).toBe(fingerprint);
    expect((await analyze(all.plain.replace("'a'", "'b'"))).fingerprint).not.toBe(fingerprint);
  });

  it('still shows its imports when it does not parse', async () => {
    expect(await analyze(all.broken)).toMatchObject({
      syntaxError: expect.stringMatching(/^line 11: /),
      imports: ['PIL', 'numpy', 'pandas', 'yaml'],
      impliedPackages: ['openpyxl'],
    });
  });

  it('is at fault for type=bool and for installing packages', async () => {
    const { faults } = await analyze('p.add_argument("--x", type=bool)\nos.system("pip install x")');
    expect(faults).toEqual([
      expect.stringMatching(/^line 1: .*type=bool/),
      expect.stringMatching(/^line 2: .*install/),
    ]);
    expect((await analyze(all.logic)).faults).toEqual([]);
  });

  it.each([
    ['deep brackets', `${'('.repeat(50_000)}1${')'.repeat(50_000)}`],
    ['a long chain', `1${'+1'.repeat(100_000)}`],
    ['many signs', `${'-'.repeat(100_000)}1`],
    ['great size', '1\n'.repeat(1_000_000)],
    ['a null byte', '"\0"'],
    ['half a surrogate pair', '"\ud800"'],
  ])('gives a clean answer for %s', async (_, expression) => {
    const answer = await analyze(`import yaml\nx = ${expression}`);
    expect(answer).toMatchObject({ imports: ['yaml'], syntaxError: expect.any(String) });
  });

  it('gets its own answer among many at once', async () => {
    const names = Array.from({ length: 30 }, (_, i) => `m${i}`);
    const answers = await Promise.all(names.map((name) => analyze(`import ${name}`)));
    expect(answers.flatMap((answer) => answer.imports)).toEqual(names);
  });
});

describe('a test file', () => {
  const replace = (name, replacement, source = all.suite) => replaceTest(settings, source, name, replacement);
  const RAISES = 'def test_raises():\n    with pytest.raises(ValueError):\n        other()\n';

  it('tells the tests that can fail from those that cannot', async () => {
    const { tests } = await analyzeTests(settings, all.suite);
    expect(Object.fromEntries(tests.map((test) => [test.name, test.asserts]))).toEqual({
      test_total: true,
      test_raises: true,
      test_frames: true,
      test_true: false,
      test_tautology: false,
      test_muted: false,
      test_skipped: false,
      'TestA::test_equal': true,
      'TestA::test_constant': false,
      'TestB::test_only': true,
    });
    expect(tests[0].source).toMatch(/^@pytest.mark.parametrize.*# é$/s);
  });

  it('shows one test with what it needs and nothing else', async () => {
    const text = await testWithContext(settings, all.suite, 'test_solution.py::test_total[a::b]');
    expect(text).toBe(all['context of test_total']);
    const method = await testWithContext(settings, all.suite, 'TestA::test_equal');
    expect(method.match(/def \w+|RATE = 2/g)).toEqual(['RATE = 2', 'def setUp', 'def test_equal']);
    await expect(testWithContext(settings, all.suite, 'test_absent')).rejects.toThrow('no test named test_absent');
  });

  it.each(['\n', '\r\n'])('replaces one test and adds its imports, leaving all else, with %j', async (end) => {
    const test = 'def test_raises():\n    assert math.isnan(other())\n';
    const expected = all.suite.replace(RAISES, test).replace('total, other\n', 'total, other\nimport math\n');
    const result = await replace(
      'test_raises',
      `import pytest, math\nRATE = 2\n${test}`,
      all.suite.replaceAll('\n', end),
    );
    expect(result).toEqual({ source: expected.replaceAll('\n', end) });
  });

  it('replaces a method however it is indented, without touching its strings', async () => {
    const indented = all.method.replace(/^(?=def| )/gm, '    ');
    const source = all.suite.replace(/ {4}def test_only.*/s, indented);
    for (const replacement of [all.method, indented, `class TestB:\n${indented}`]) {
      expect(await replace('TestB::test_only', replacement)).toEqual({ source });
    }
  });

  it('drops a test, and leaves its class valid', async () => {
    expect(await replace('test_raises', null)).toEqual({ source: all.suite.replace(RAISES, '') });
    expect(await replace('TestB::test_only', null)).toEqual({
      source: all.suite.replace(/def test_only.*/s, 'pass\n'),
    });
    expect(await replace('test_absent', null)).toEqual({ error: 'The file has no test named test_absent.' });
  });

  it.each(casesOf(all, 'refused'))('refuses a replacement with %s', async (_, replacement) => {
    expect(await replace('test_raises', replacement)).toEqual({ error: expect.any(String) });
  });
});

describe('mutants', () => {
  it('change the logic, and leave the plumbing alone', async () => {
    const found = await mutants(settings, all.logic, 100);
    expect(found.map((mutant) => mutant.description).sort()).toEqual([
      'line 10: != to ==',
      'line 10: & to |',
      'line 10: 0 to 1',
      'line 10: >= to <',
      'line 10: >= to >',
      'line 11: * to +',
      'line 13: max to min',
      'line 14: False to True',
      'line 16: 2 to 3',
      'line 16: sum to mean',
    ]);
    const boundary = found.find((mutant) => mutant.description === 'line 10: >= to >');
    expect(boundary.source).toBe(all.logic.replace('df["é"] >= limit', "(df['é'] > limit)"));
  });

  it('are spread over the lines when few are wanted', async () => {
    const found = await mutants(settings, all.logic, 3);
    expect(found.map((mutant) => mutant.description)).toEqual([
      'line 10: & to |',
      'line 13: max to min',
      'line 16: sum to mean',
    ]);
  });

  it('spare the guards and indexes that keep a script from crashing', async () => {
    expect(await mutants(settings, all.guards, 100)).toEqual([]);
  });
});
