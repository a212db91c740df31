export type { Script, ScriptedReply, ScriptedRequest } from './script.js';
export { type ScriptedModel, startScriptedModel } from './scripted-model.js';
