// Decides what each column holds and how its cells become canonical, from the kinds of cell in the whole file.
import type { ContractColumn } from '../../../common/contracts/tables.js';
import { count } from '../../../common/text.js';
import { nameKey } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import { type Dialect, type Example, isNumeric } from '../types.js';
import { type DateOrder, isoDate } from './dates.js';
import { type Family, Kind } from './kinds.js';
import { asciiNumber, type DecimalMark, plainNumber, wholeIfPossible } from './numbers.js';
import { isMissing, type Tally } from './tally.js';

/** A column of the source. */
export interface Found {
  name: string;
  /** Its place in the source's rows. */
  at: number;
  tally: Tally;
  wanted?: ContractColumn;
}

export interface Conversion {
  /** Undefined for text. */
  family?: Family;
  spelling?: ContractColumn['spelling'];
  /** Undefined when the cells are canonical already. */
  convert?: (cell: string) => string;
}

const POINTS = [Kind.point, Kind.groupedPoint];
const RESPELLED = [Kind.oneComma, Kind.groupedPoint, Kind.comma, Kind.spaced, Kind.paddedInt, Kind.code];
const BOOLEANS = { true: Kind.lowerBool, True: Kind.titleBool, TRUE: Kind.upperBool };
const ORDERS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
const TEXT: Conversion = {};

export class Converter {
  private readonly textKeys: Set<string>;

  constructor(
    private readonly columns: Found[],
    private readonly dialect: Dialect,
    private readonly reading: Reading,
    /** Whether the file will be refused anyway, so that nothing here need stop the reading. */
    private readonly refused: boolean,
  ) {
    this.textKeys = new Set(reading.options.textColumns?.map(nameKey));
  }

  private familyOf({ name, tally, wanted }: Found): Family | undefined {
    if (this.textKeys.size > 0 && this.textKeys.has(nameKey(name))) return undefined;
    if (wanted?.type === 'str') return undefined;
    const family = tally.family();
    if (family !== 'numbers') return family;
    // Zeros in front mark a code, unless the sample shows that the column is a measure, or a month or an hour.
    if (tally.count(Kind.code) > 0) return wanted?.type === 'float' ? family : undefined;
    if (isNumeric(wanted?.type)) return family;
    const telephones = tally.kinds().length === 1 && /^\d{3}( \d{3}){2,}$/.test(tally.first(Kind.spaced)?.cell ?? '');
    return tally.count(Kind.paddedInt) > 0 || telephones ? undefined : family;
  }

  /** What the file's other columns prove, if they agree. */
  private proven<T extends string>(family: Family, proofs: Record<T, number[]>): T | undefined {
    const columns = this.columns.filter((column) => this.familyOf(column) === family);
    const shown = (Object.keys(proofs) as T[]).filter((key) =>
      columns.some(({ tally }) => tally.count(...proofs[key]) > 0),
    );
    return shown.length === 1 ? shown[0] : undefined;
  }

  /** Stops, unless the script does not read the column. Either way it is not converted. */
  private unsure({ name, wanted }: Found, example: Example, problem: string, cure?: string): undefined {
    const { reading } = this;
    const place = reading.place(example.line, name);
    const asText = `keep the column as text with ${reading.option('textColumns', name)}`;
    if (this.refused || (reading.contract && (!wanted || wanted.unused)))
      reading.notes.push(`Column ${quoted(name)} was kept as written: ${quoted(example.cell)} ${problem}.`);
    else reading.doubt(`${quoted(example.cell)} ${problem}. ${cure ?? 'Mend the file'}, or ${asText}.`, place);
  }

  private decimalMark(column: Found): DecimalMark | undefined {
    const { tally, wanted } = column;
    const { reading } = this;
    const { format, delimiter } = this.dialect;
    const [point, comma] = [tally.first(...POINTS), tally.first(Kind.comma)];
    const [onePoint, oneComma] = [tally.first(Kind.onePoint), tally.first(Kind.oneComma)];
    if (point && comma)
      return this.unsure(
        column,
        comma,
        `has a decimal comma, but ${quoted(point.cell)} on ${reading.place(point.line)} has a decimal point`,
      );
    // In a format with a number type, a point is the format's own.
    if (format !== 'csv' && !comma && !oneComma) return '.';
    const stated = reading.options.decimal;
    const against = stated === '.' ? comma : stated && point;
    if (against)
      return this.unsure(
        column,
        against,
        `does not fit the decimal mark "${stated}"`,
        `Set ${reading.option('decimal', stated === '.' ? ',' : '.')}`,
      );
    const example = oneComma ?? onePoint;
    if (stated || point || comma || !example) return stated ?? (comma ? ',' : '.');
    const proven = this.proven('numbers', { '.': POINTS, ',': [Kind.comma] });
    if (proven === '.' || (proven === ',' && !(onePoint && delimiter === ','))) return proven;
    // Where the sample has whole numbers, `1.234` is likely to be one too.
    const whole = wanted?.type === 'int' || wanted?.type === 'bigint';
    if (!proven && !oneComma && delimiter !== ';' && !whole) return '.';
    if (!proven && !onePoint && delimiter === ',' && whole) return '.';
    if (reading.fallback.decimal) return reading.fallback.decimal;
    const [small, large] = [example.cell.trim().replace(',', '.'), example.cell.trim().replace(/[.,]/, '')];
    return this.unsure(
      column,
      example,
      `is ambiguous: it may be ${large} or ${small}`,
      `Name the decimal mark with ${reading.option('decimal', '.', ',')}`,
    );
  }

  private numbers(column: Found): Conversion {
    const { name, tally, wanted } = column;
    const mark = this.decimalMark(column);
    if (!mark) return TEXT;
    const example = tally.amounts?.first ?? tally.first(...RESPELLED, ...(mark === ',' ? [Kind.onePoint] : []));
    const respell = (cell: string): string =>
      plainNumber(tally.amounts?.first ? tally.amounts.bare(asciiNumber(cell)) : cell, mark);
    if (example)
      this.noteReading(
        name,
        `numbers with a decimal ${mark === '.' ? 'point' : 'comma'}`,
        example,
        respell(example.cell.trim()),
      );
    const plain = example || tally.padded ? respell : undefined;
    const whole =
      (wanted?.type === 'int' || wanted?.type === 'bigint') &&
      tally.count(...POINTS, Kind.onePoint, Kind.comma, Kind.oneComma) > 0;
    return { family: 'numbers', convert: whole ? (cell) => wholeIfPossible(plain?.(cell) ?? cell) : plain };
  }

  private dateOrder(column: Found): DateOrder | undefined {
    const { tally } = column;
    const { reading } = this;
    const stated = reading.options.dateOrder;
    const [dmy, mdy, either] = [Kind.dayFirst, Kind.monthFirst, Kind.eitherFirst].map((kind) => tally.first(kind));
    if (dmy && mdy)
      return this.unsure(
        column,
        mdy,
        `has the month first, but ${quoted(dmy.cell)} on ${reading.place(dmy.line)} has the day first`,
      );
    const own = dmy ? 'dmy' : mdy && 'mdy';
    const against = own === stated ? undefined : (dmy ?? mdy ?? (stated === 'ymd' ? either : undefined));
    if (stated && against)
      return this.unsure(
        column,
        against,
        `is no date with the ${ORDERS[stated]}`,
        `Set ${reading.option('dateOrder', own ?? 'dmy')}`,
      );
    if (stated || own || !either) return stated ?? own ?? 'dmy';
    const proven = this.proven('dates', { dmy: [Kind.dayFirst], mdy: [Kind.monthFirst] });
    // No country writes the month first with dots.
    if (proven || /^\d+\./.test(either.cell)) return proven ?? 'dmy';
    const { dateOrder } = reading.fallback;
    if (dateOrder && dateOrder !== 'ymd') return dateOrder;
    const problem = `is ambiguous: it may be ${isoDate(either.cell.trim(), 'dmy')} or ${isoDate(either.cell.trim(), 'mdy')}, and no date in the file tells which`;
    return this.unsure(column, either, problem, `Set ${reading.option('dateOrder', 'dmy', 'mdy')}`);
  }

  private dates(column: Found): Conversion {
    const { name, tally, wanted } = column;
    const order = this.dateOrder(column);
    if (!order) return TEXT;
    const timed = wanted?.type === 'date' ? tally.pastMidnight : tally.timed || wanted?.type === 'datetime';
    const own = tally.count(Kind.isoSpaceTime) > tally.count(Kind.isoTime) ? ' ' : 'T';
    const spelling = timed ? ((wanted?.type === 'datetime' ? wanted.spelling : undefined) ?? own) : undefined;
    const canonical = spelling === ' ' ? Kind.isoSpaceTime : spelling ? Kind.isoTime : Kind.isoDate;
    const convert = (cell: string): string => isoDate(asciiNumber(cell), order, spelling);
    const ordered = tally.first(Kind.eitherFirst) ?? tally.first(Kind.dayFirst, Kind.monthFirst, Kind.yearFirst);
    const example = ordered ?? tally.first(Kind.date);
    if (example)
      this.noteReading(
        name,
        ordered ? `dates with the ${ORDERS[order]}` : 'dates',
        example,
        convert(example.cell.trim()),
      );
    return {
      family: 'dates',
      spelling,
      convert: tally.padded || tally.kinds().some((kind) => kind !== canonical) ? convert : undefined,
    };
  }

  private booleans({ tally, wanted }: Found): Conversion {
    const spellings = (Object.keys(BOOLEANS) as (keyof typeof BOOLEANS)[]).filter(
      (word) => tally.count(BOOLEANS[word]) > 0,
    );
    const spelling = (wanted?.type === 'bool' ? wanted.spelling : undefined) ?? spellings[0] ?? 'true';
    const opposite = spelling === 'true' ? 'false' : spelling === 'True' ? 'False' : 'FALSE';
    const same = !tally.padded && spellings.every((word) => word === spelling);
    return {
      family: 'booleans',
      spelling,
      convert: same ? undefined : (cell) => (/^t/i.test(cell) ? spelling : opposite),
    };
  }

  private noteReading(name: string, what: string, { cell, line }: Example, result: string): void {
    this.reading.notes.push(
      `Column ${quoted(name)} was read as ${what}: ${quoted(cell)} on ${this.reading.place(line)} is ${result}.`,
    );
  }

  conversionOf(column: Found): Conversion {
    if (this.reading.options.asWritten) return TEXT;
    const { name, tally, wanted } = column;
    const family = this.familyOf(column);
    const conversion = family ? this[family](column) : TEXT;
    const missing = tally.first(Kind.missing);
    const onlyMissing =
      missing && tally.kinds().length === 0 && wanted && wanted.type !== 'str' && wanted.type !== 'empty';
    if (!conversion.family && !onlyMissing) {
      const spelled =
        wanted?.type === 'str' &&
        tally.family() &&
        tally.first(Kind.comma, Kind.groupedPoint, Kind.dayFirst, Kind.monthFirst);
      if (spelled)
        this.reading.notes.push(
          `Column ${quoted(name)} is text in the sample, so cells such as ${quoted(spelled.cell)} were kept as written.`,
        );
      return TEXT;
    }
    if (missing)
      this.reading.notes.push(
        `In column ${quoted(name)}, ${count(tally.count(Kind.missing), 'cell')} such as ${quoted(missing.cell)} on ${this.reading.place(missing.line)} became blank.`,
      );
    const { convert } = conversion;
    if (!convert && !missing) return conversion;
    return {
      ...conversion,
      convert: (cell) => {
        const value = cell.trim();
        return isMissing(value) ? '' : (convert?.(value) ?? value);
      },
    };
  }
}
