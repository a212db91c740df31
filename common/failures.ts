import { FAILURE_PREFIX } from './contracts/temporal.js';
import { AutoCoderError, type ErrorCode, messageOf } from './errors.js';

/** The `AutoCoderError` inside the layers that Temporal wraps a failure in. */
export function unwrapFailure(error: unknown): AutoCoderError {
  let innermost = error;
  for (let layer = error; layer instanceof Error; layer = layer.cause) {
    if (layer instanceof AutoCoderError) return layer;
    if ('type' in layer && String(layer.type).startsWith(FAILURE_PREFIX)) {
      return new AutoCoderError(String(layer.type).slice(FAILURE_PREFIX.length) as ErrorCode, layer.message);
    }
    if (layer.name === 'CancelledFailure' || layer.name === 'TerminatedFailure') {
      return new AutoCoderError('cancelled', 'The run was cancelled.');
    }
    innermost = layer;
  }
  return new AutoCoderError('setup', `The run could not go on: ${messageOf(innermost)}`, { cause: error });
}
