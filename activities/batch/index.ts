import { adoptVersion } from './adopt-version.js';
import { batchId } from './batch-id.js';
import { nextShape } from './next-shape.js';
import { notify } from './notify/notify.js';
import { publish } from './publish/publish.js';
import { runChunk } from './run-chunk.js';
import { survey } from './survey/survey.js';

export const BATCH_WORK = { batchId, survey, runChunk, nextShape, adoptVersion, publish, notify };
