import type { TypeName, Value } from '../../../common/contracts/values.js';

/** A value other than a file or a folder, as the script gets it on its command line. */
export function spellValue(value: Value, type: TypeName | undefined): string {
  if (type === 'json' || typeof value === 'object') return JSON.stringify(value);
  if (type !== 'datetime') return String(value);
  // Always with an offset, and in a form that Python 3.10 reads: no Z, and a fraction of six digits.
  const [, day, clock = '00:00', seconds = '00', fraction = '', offset = '+00:00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?)?(?:Z|([+-]\d\d:\d\d))?$/.exec(String(value)) ?? [];
  const micro = Number(fraction) > 0 ? `.${fraction.padEnd(6, '0').slice(0, 6)}` : '';
  return day ? `${day}T${clock}:${seconds}${micro}${offset}` : String(value);
}
