import { DefaultFailureConverter } from '@temporalio/common';

/** Moves the messages of failures into payloads, where the encryption reaches them. */
export const failureConverter = new DefaultFailureConverter({ encodeCommonAttributes: true });
