// Calls a model, and reads JSON or Python from its reply.

export { askForJson, askForPython, replyLimit, withoutReasoning } from './ask.js';
export { isObject, parseJson } from './json.js';
export type { Message, Model, ModelReply, ModelRequest, ToolCall } from './model.js';
export { endpointOf, examineModel, openModel } from './open-model.js';
export { OUTSIDE, scan } from './python-lines.js';
export { Busy } from './rejection.js';
export { estimateTokens } from './tokens.js';
