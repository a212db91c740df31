import { destination, type Logger, pino } from 'pino';
import { AutoCoderError } from './errors.js';
import type { Variables } from './settings.js';

/** JSON lines on stderr, at `AUTOCODER_LOG_LEVEL`. */
export function createLog(variables: Variables): Logger {
  const level = variables.AUTOCODER_LOG_LEVEL || 'info';
  const levels = ['trace', 'debug', 'info', 'warn', 'error', 'silent'];
  if (!levels.includes(level))
    throw new AutoCoderError('setup', `AUTOCODER_LOG_LEVEL must be one of ${levels.join(', ')}.`);
  return pino({ name: 'autocoder', level }, destination({ fd: 2, sync: true }));
}
