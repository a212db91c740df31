import { z } from 'zod';

const text = z.string().trim().min(1, 'must not be empty');

/** A reply to an interactive run: `text` answers a question, and the others answer a request for approval. */
export const answerSchema = z.union(
  [
    z.strictObject({ text }),
    z.strictObject({ approve: z.literal(true) }),
    z.strictObject({ reject: text }),
    z.strictObject({ tests: z.string().min(1) }),
  ],
  'give one of { text }, { approve: true }, { reject: feedback } and { tests: source }',
);
export type Answer = z.infer<typeof answerSchema>;
