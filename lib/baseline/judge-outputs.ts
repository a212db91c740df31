// Outputs that are suddenly empty, or far from the usual.
import type { Anomaly } from '../../common/contracts/anomaly.js';
import type { Baseline, MeasureName, Spread } from '../../common/contracts/baseline.js';
import type { Fields } from '../../common/contracts/values.js';
import type { Measures } from './measure-outputs.js';
import { boundsOf, seal, unseal } from './secrecy.js';
import { ACCEPT_OR_REFINE, quoted, rounded } from './suspicion.js';

/** What one run of a task gave. */
export interface Run {
  outputs: Record<string, Measures>;
  /** How large its input was. */
  size: number;
  hasTables: boolean;
}

/** A count below this may well be 0 the next time. */
const FEW = 5;
const UNITS: Record<MeasureName, (size: string) => string> = {
  value: (size) => size,
  entries: (size) => `${size} entries`,
  total: (size) => `numbers that add up to ${size}`,
  bytes: (size) => `${size} bytes`,
};

const measuresOf = <T>(record: Partial<Record<MeasureName, T>> = {}) => Object.entries(record) as [MeasureName, T][];

export function learnOutputs({ outputs, size }: Run, privacy: boolean): Baseline['outputs'] {
  const spreadOf = (value: number): Spread => {
    const finite = Number.isFinite(value) ? Math.abs(value) : 0;
    const [own, rate] = [finite, finite / (size || 1)].map((figure) => seal(Number(figure.toPrecision(3)), privacy));
    return {
      ...{ low: own ?? 0, high: own ?? 0, lowRate: rate ?? 0, highRate: rate ?? 0 },
      ...(value === 0 && { empty: true }),
      ...(value < 0 && { negative: true }),
      ...(!Number.isFinite(value) && { undefined: true }),
    };
  };
  const spreads = (measures: Measures) => measuresOf(measures).map(([measure, value]) => [measure, spreadOf(value)]);
  return Object.fromEntries(Object.entries(outputs).map(([name, own]) => [name, Object.fromEntries(spreads(own))]));
}

/** A total grows with its input and a mean does not, so both the usual size and the usual rate are ordinary. */
function expected(spread: Spread, size: number): [number, number] {
  const least = Math.min(boundsOf(spread.low)[0], boundsOf(spread.lowRate)[0] * size);
  return [least, Math.max(boundsOf(spread.high)[1], boundsOf(spread.highRate)[1] * size)];
}

function isFar(measure: MeasureName, value: number, spread: Spread, size: number, wary: boolean): boolean {
  const [least, most] = expected(spread, size);
  if (most === 0) return false;
  // A difference or a rate may come close to zero by luck, and a small count may jump.
  const loose = wary || spread.negative || value < 0 || unseal(spread.low) < 1;
  const factor = loose ? 50 : 8;
  const floor = measure === 'bytes' ? 200 : Number.isInteger(value) ? FEW : 0;
  if (Math.abs(value) > factor * Math.max(most, floor)) return true;
  return !spread.empty && !spread.negative && Math.abs(value) * factor < least;
}

function usualInWords(measure: MeasureName, { low, high, negative }: Spread): string {
  if (typeof low === 'string') return 'it is usually of another order of magnitude';
  const size = low === high ? `about ${low}` : `${low} to ${high}`;
  if (measure !== 'value') return `it usually has ${UNITS[measure](size)}`;
  return `${negative ? 'its size' : 'it'} is usually ${size}`;
}

/** `wary` is for a baseline that proves little of this run: a small one, or one made with other settings. */
export function judgeOutputs(usual: Baseline['outputs'], fields: Fields, run: Run, wary: boolean): Anomaly[] {
  const compared = Object.entries(run.outputs).map(([name, measures]) => ({
    name,
    pairs: measuresOf(measures).flatMap(([measure, value]) => {
      const spread = Object.hasOwn(usual, name) ? usual[name]?.[measure] : undefined;
      return spread ? { measure, value, spread } : [];
    }),
  }));
  const all = compared.flatMap(({ pairs }) => pairs);
  // One small count of a table's rows, such as its errors, is all that a good day leaves at 0.
  const lone = compared.length === 1 && run.hasTables && fields[compared[0]?.name ?? '']?.type === 'int';
  const allEmpty = !lone && all.every(({ value }) => !value);
  return compared.flatMap(({ name, pairs }): Anomaly[] => {
    for (const { measure, value, spread } of pairs) {
      const tell = (kind: string, what: string): Anomaly[] => [
        {
          kind,
          message: `Output ${quoted(name)} ${what}, where ${usualInWords(measure, spread)}. ${ACCEPT_OR_REFINE}`,
        },
      ];
      if (!Number.isFinite(value)) {
        if (!spread.undefined) return tell('emptyOutput', `is ${value}`);
      } else if (value === 0) {
        const [least] = expected(spread, run.size);
        const substantial = measure === 'bytes' ? least >= 100 * FEW : least >= FEW || (!run.hasTables && least >= 2);
        if (!spread.empty && unseal(spread.high) > 0 && (allEmpty || substantial))
          return tell(
            'emptyOutput',
            measure === 'value' ? 'is 0' : measure === 'total' ? 'holds no number but 0' : 'is empty',
          );
      } else if (isFar(measure, value, spread, run.size, wary))
        return tell('unusualOutput', `${measure === 'value' ? 'is' : 'has'} ${UNITS[measure](rounded(value))}`);
    }
    return [];
  });
}
