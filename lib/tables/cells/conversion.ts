// Decides what each column holds and how its cells become canonical, from the kinds of cell in the whole file.
import type { ContractColumn, Written } from '../../../common/contracts/tables.js';
import { count } from '../../../common/text.js';
import { nameKey, unwrap } from '../names.js';
import { quoted, type Reading } from '../reading.js';
import { type Example, type Grid, isNumeric } from '../types.js';
import { latestYear, sayCentury } from './century.js';
import { checkDigits, lookalike } from './codes.js';
import { Conventions, type Doubt, dateMarkOf, ORDERS, POINTS } from './conventions.js';
import { type Family, Kind } from './kinds.js';
import { type Rule, valueConverter } from './rule.js';
import type { Found } from './tally.js';
import { checkUnits, mixedUnits, unitsOf } from './units.js';

export interface Conversion {
  /** Undefined for text. */
  family?: Family;
  spelling?: ContractColumn['spelling'];
  unit?: string;
  written?: Written;
  /** Undefined when the cells are canonical already. */
  rule?: Rule;
}

const RESPELLED = [Kind.oneComma, Kind.groupedPoint, Kind.comma, Kind.spaced, Kind.paddedInt, Kind.code];
const MARKED = [...POINTS, Kind.onePoint, Kind.comma, Kind.oneComma];
const BOOLEANS = { true: Kind.lowerBool, True: Kind.titleBool, TRUE: Kind.upperBool };
const TEXT: Conversion = {};

export class Converter {
  private readonly textKeys: Set<string>;
  private readonly families: Map<Found, Family | undefined>;
  private readonly conventions: Conventions;

  constructor(
    private readonly columns: Found[],
    private readonly grid: Grid,
    private readonly reading: Reading,
    /** Whether the file will be refused anyway, so that nothing here need stop the reading. */
    private readonly refused: boolean,
  ) {
    this.textKeys = new Set(reading.options.textColumns?.map(nameKey));
    this.families = new Map(columns.map((column) => [column, this.familyOf(column)]));
    const of = (family: Family): Found[] => columns.filter((column) => this.families.get(column) === family);
    this.conventions = new Conventions(of('numbers'), of('dates'), grid, reading);
  }

  private isKept({ name }: Found): boolean {
    return this.reading.options.asWritten === true || (this.textKeys.size > 0 && this.textKeys.has(nameKey(name)));
  }

  /** Whether what is odd in a column matters: the file is a sample, or the script reads the column. */
  private heeds({ wanted }: Found): boolean {
    return !this.refused && (!this.reading.contract || (wanted !== undefined && !wanted.unused));
  }

  private familyOf(column: Found): Family | undefined {
    const { name, tally, wanted } = column;
    if (this.isKept(column) || wanted?.type === 'str') return undefined;
    const family = tally.family();
    const commaFile = (): boolean =>
      this.grid.dialect.delimiter === ',' &&
      !this.reading.options.decimal &&
      this.columns.every((other) => other.tally.count(Kind.comma) === other.tally.signs.pairs);
    const open = family && (!wanted || wanted.type === 'empty') && !this.reading.legacy;
    const held = open && !this.grid.stored?.fractions.has(column.at) && lookalike(column, family, commaFile);
    if (held) {
      const { cell } = tally.first(...MARKED) ?? (tally.first(...tally.kinds()) as Example);
      this.reading.notes.push(`Column ${quoted(name)} is text: cells such as ${quoted(cell)} seem to be ${held}.`);
      return undefined;
    }
    if (family !== 'numbers') return family;
    // Zeros in front mark a code, unless the sample shows that the column is a measure, or a month or an hour.
    if (tally.count(Kind.code) > 0) return wanted?.type === 'float' ? family : undefined;
    if (isNumeric(wanted?.type)) return family;
    // Beside percentages, a bare number may be a fraction, a percentage or an amount.
    if (tally.amounts?.unit?.unit === '%' && tally.amounts.plain) return undefined;
    const telephones = tally.kinds().length === 1 && /^\d{3}( \d{3}){2,}$/.test(tally.first(Kind.spaced)?.cell ?? '');
    return tally.count(Kind.paddedInt) > 0 || telephones ? undefined : family;
  }

  /** Stops, unless the script does not read the column. Either way it is not converted. */
  private unsure(column: Found, { example, problem, cure = 'Mend the file' }: Doubt): Conversion {
    const { name } = column;
    const { reading } = this;
    const asText = `keep the column as text with ${reading.option('textColumns', name)}`;
    if (this.heeds(column))
      reading.doubt(`${quoted(example.cell)} ${problem}. ${cure}, or ${asText}.`, reading.place(example.line, name));
    else reading.notes.push(`Column ${quoted(name)} was kept as written: ${quoted(example.cell)} ${problem}.`);
    return TEXT;
  }

  private numbers(column: Found): Conversion {
    const { name, tally, wanted } = column;
    const mark = this.conventions.decimalMark(column);
    if (typeof mark !== 'string') return this.unsure(column, mark);
    const amount = tally.amounts?.unit ?? tally.amounts?.first;
    const example = amount ?? tally.first(...RESPELLED, ...(mark === ',' ? [Kind.onePoint] : []));
    const [unit] = unitsOf(column, this.grid);
    const what = unit === '%' ? 'percentages' : unit ? `amounts in ${unit}` : 'numbers';
    const marked = tally.count(...MARKED) > 0;
    const whole = (wanted?.type === 'int' || wanted?.type === 'bigint') && marked;
    const respell = example !== undefined || tally.padded;
    const percent = tally.amounts?.unit?.unit === '%';
    const rule: Rule = { to: 'number', mark, respell, amounts: amount !== undefined, percent, whole };
    const spelled = `${what} with a decimal ${mark === '.' ? 'point' : 'comma'}`;
    if (example) this.noteReading(name, spelled, example, valueConverter({ ...rule, whole: false }));
    if (this.heeds(column)) checkUnits(column, this.grid, this.reading);
    return {
      family: 'numbers',
      unit,
      written: marked && !this.conventions.isStored(column) ? { decimal: mark } : undefined,
      rule: whole || respell ? rule : undefined,
    };
  }

  private dates(column: Found): Conversion {
    const { name, tally, wanted } = column;
    const order = this.conventions.dateOrder(column);
    if (typeof order !== 'string') return this.unsure(column, order);
    const timed = wanted?.type === 'date' ? tally.pastMidnight : tally.timed || wanted?.type === 'datetime';
    const own = tally.count(Kind.isoSpaceTime) > tally.count(Kind.isoTime) ? ' ' : 'T';
    const spelling = timed ? ((wanted?.type === 'datetime' ? wanted.spelling : undefined) ?? own) : undefined;
    const canonical = spelling === ' ' ? Kind.isoSpaceTime : spelling ? Kind.isoTime : Kind.isoDate;
    const latest = tally.signs.shortYears.size > 0 ? latestYear(column) : undefined;
    const rule: Rule = { to: 'date', order, separator: spelling, latest };
    const ordered = tally.first(Kind.eitherFirst) ?? tally.first(Kind.dayFirst, Kind.monthFirst, Kind.yearFirst);
    const example = ordered ?? tally.first(Kind.date);
    if (example)
      this.noteReading(name, ordered ? `dates with the ${ORDERS[order]}` : 'dates', example, valueConverter(rule));
    if (latest) sayCentury(column, this.heeds(column), this.reading);
    return {
      family: 'dates',
      spelling,
      written: ordered && { dateOrder: order, dateMark: dateMarkOf(ordered) },
      rule: tally.padded || tally.kinds().some((kind) => kind !== canonical) ? rule : undefined,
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
      rule: same ? undefined : { to: 'bool', yes: spelling, no: opposite },
    };
  }

  private noteReading(name: string, what: string, { cell, line }: Example, convert: (cell: string) => string): void {
    this.reading.notes.push(
      `Column ${quoted(name)} was read as ${what}: ${quoted(cell)} on ${this.reading.place(line)} is ${convert(unwrap(cell.trim()))}.`,
    );
  }

  private text(column: Found): Conversion {
    const { name, tally, wanted } = column;
    const { reading } = this;
    const spelled =
      wanted?.type === 'str' &&
      tally.family() &&
      tally.first(Kind.comma, Kind.groupedPoint, Kind.dayFirst, Kind.monthFirst);
    if (spelled)
      reading.notes.push(
        `Column ${quoted(name)} is text in the sample, so cells such as ${quoted(spelled.cell)} were kept as written.`,
      );
    const mixed = !reading.contract && !this.isKept(column) && mixedUnits(tally, reading);
    if (mixed)
      reading.anomaly(
        'mixedUnits',
        `Column ${quoted(name)} ${mixed}, so the script gets it as text. Say in the request how to treat them.`,
        name,
      );
    // A script of the first release was written for the wrapping, if its sample had it.
    const unwraps = tally.wrapped && !reading.legacy && !this.isKept(column) && reading.options.tidy !== false;
    if (unwraps) this.noteReading(name, 'text', tally.wrapped as Example, quoted);
    return {
      written: tally.signs.shortened > 0 ? { scientific: true } : undefined,
      rule: unwraps ? { to: 'text' } : undefined,
    };
  }

  conversionOf(column: Found): Conversion {
    if (this.reading.options.asWritten) return TEXT;
    const { name, tally, wanted, at } = column;
    if (this.heeds(column) && !this.isKept(column))
      checkDigits(column, this.grid.stored?.rounded?.get(at), this.reading);
    const family = this.families.get(column);
    const conversion = family ? this[family](column) : TEXT;
    const missing = tally.first(Kind.missing);
    const onlyMissing =
      missing && tally.kinds().length === 0 && wanted && wanted.type !== 'str' && wanted.type !== 'empty';
    if (!conversion.family && !onlyMissing) return this.text(column);
    if (missing)
      this.reading.notes.push(
        `In column ${quoted(name)}, ${count(tally.count(Kind.missing), 'cell')} such as ${quoted(missing.cell)} on ${this.reading.place(missing.line)} became blank.`,
      );
    const rule: Rule | undefined = conversion.rule ?? (missing && { to: 'blank' });
    return { ...conversion, rule: rule && { ...rule, wrapped: tally.wrapped !== undefined } };
  }
}
