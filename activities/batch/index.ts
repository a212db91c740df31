import { adoptVersion } from './adopt-version.js';
import { batchId } from './batch-id.js';
import { nextShape } from './next-shape.js';
import { notify } from './notify.js';
import { publish } from './publish.js';
import { runChunk } from './run-chunk.js';
import { survey } from './survey.js';

export const BATCH_WORK = { batchId, survey, runChunk, nextShape, adoptVersion, publish, notify };
