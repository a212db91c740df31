// Calls a model, and reads JSON or Python from its reply.

export { askForJson, askForPython, askForTurn } from './ask.js';
export { endpointOf, missingKey, modelOf } from './endpoint.js';
export { examineModel, shutdownDateOf } from './examine-model.js';
export type { Message, Model, ModelReply, ModelRequest, ToolCall } from './model.js';
export { openModel } from './open-model.js';
export { OUTSIDE, scan } from './python-lines.js';
export { Busy, Unanswered } from './rejection.js';
export { withoutSignedThinking } from './thinking.js';
export { estimateTokens } from './tokens.js';
