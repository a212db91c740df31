import { Command } from 'commander';
import type { Finding } from '../../common/finding.js';
import { type AutoCoderOptions, parseOptions } from '../options.js';
import { colors, type JsonFlag, print } from './output.js';

const MARKS: Record<Finding['status'], string> = {
  ok: colors.green('✓'),
  warning: colors.yellow('!'),
  broken: colors.red('✗'),
};

async function doctor({ json, ...options }: JsonFlag & AutoCoderOptions): Promise<void> {
  const { examine } = await import('../examine.js');
  const findings = await examine(parseOptions(options));
  const ok = findings.every(({ status }) => status !== 'broken');
  print({ json }, { ok, findings }, () =>
    findings
      .map(({ part, status, detail }) => `${MARKS[status]} ${colors.bold(part)}: ${detail.replaceAll('\n', '\n    ')}`)
      .join('\n'),
  );
  if (!ok) process.exitCode = 1;
}

export function doctorCommand(): Command {
  return new Command('doctor')
    .option('--sandbox <kind>', 'the sandbox to check (default: auto)')
    .option('--model <name>', 'the model to check (default: AUTOCODER_MODEL, or a current one)')
    .action(doctor);
}
