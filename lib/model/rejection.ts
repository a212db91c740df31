import { AutoCoderError, TransientError } from '../../common/errors.js';
import { isObject, parseJson } from '../../common/json.js';
import { API_VARIABLE } from '../../common/model-variables.js';
import { type Endpoint, redact } from './endpoint.js';

const OVERFLOW =
  /context_length_exceeded|exceed_context_size|ContextWindowExceeded|maximum context length|exceeds? (the )?(available |model's )?context|(prompt|input) is too long|input token count.{0,40}exceeds|longer than the maximum model length|context (length|window|size) (has been |is )?exceeded|request[ _]too[ _]large|reduce the length of the messages/i;
const NO_QUOTA =
  /insufficient_quota|credit_balance_exhausted|(spend|usage)_limit_exceeded|budget_exceeded|billing_error|credit balance is too low|reached your specified .{0,20}usage limits/i;
/** A LiteLLM proxy with no database answers a wrong key with "No connected db". */
const BAD_KEY =
  /invalid_api_key|authentication_error|API_KEY_INVALID|API key not valid|pass a valid API key|No connected db/i;
const NO_MODEL = /model_not_found|DeploymentNotFound|invalid model|not a valid model|unknown model|model not exist/i;
const FILTERED =
  /content_filter|content_policy_violation|ContentPolicyViolation|ResponsibleAIPolicyViolation|invalid_prompt|(bio|cyber)_policy/i;

/** Limits are usually by the minute, which Temporal's own backoff would not outlast. */
const BUSY_SECONDS = [1, 2, 5, 15, 30, 60];

/** The endpoint is up, but has no room for the call just now. */
export class Busy extends TransientError {
  /** The error for the `attempt`th try, with a wait of our own where the endpoint named none. */
  on(attempt: number): TransientError {
    const seconds = this.retryAfterSeconds ?? BUSY_SECONDS[attempt - 1] ?? BUSY_SECONDS.at(-1);
    return new TransientError(this.code, this.message, seconds);
  }
}

/** The model may have worked, and been paid, for a long time, but no reply arrived. */
export class Unanswered extends TransientError {}

/** An endpoint's error, as it came. It may quote the key: only `explain` and `quote` are fit to show. */
export class Rejection extends Error {
  /** `status` is 0 for an error inside a reply that began well. */
  constructor(
    readonly status: number,
    readonly body: string,
    readonly headers: Headers = new Headers(),
  ) {
    super(`The endpoint answered ${status}.`);
  }

  /** For an error event or field in a reply whose status was 200. */
  static within(error: unknown): Rejection {
    const given = isObject(error) ? (error.code ?? error.status) : 0;
    const code = given === 'rate_limit_exceeded' ? 429 : Number(given);
    return new Rejection(code >= 400 && code < 600 ? code : 0, JSON.stringify({ error }));
  }

  /** The endpoint's own words, from whichever shape of body it uses. */
  get detail(): string {
    return messageIn(parseJson(this.body)) ?? this.body.replace(/<[^<>]{0,500}>/g, ' ');
  }

  get isOverflow(): boolean {
    return this.status === 413 || OVERFLOW.test(this.body);
  }

  get isFiltered(): boolean {
    return this.status < 401 && FILTERED.test(this.body);
  }

  get isBadKey(): boolean {
    return this.status < 500 && BAD_KEY.test(this.body);
  }

  get lacksModel(): boolean {
    return NO_MODEL.test(this.body) || this.status === 404;
  }

  /** Gateways refuse a model in words of their own, but they name it. Their list then settles the matter. */
  mayLack(model: string): boolean {
    const isNamed = [400, 401, 403, 422].includes(this.status) && this.body.includes(model);
    return !NO_QUOTA.test(this.body) && (this.lacksModel || isNamed);
  }

  /** Current models take tools only by the Responses API, and Chat Completions says so. */
  get wantsResponses(): boolean {
    return [400, 404].includes(this.status) && /\bv1\/responses|responses API/i.test(this.detail);
  }

  get refusesThinking(): boolean {
    return this.status === 400 && /thinking/.test(this.detail) && /signature|modified|blocks?\b/.test(this.detail);
  }

  quote(endpoint: Endpoint): string {
    return redact(this.detail.slice(0, 5000), endpoint).replace(/\s+/g, ' ').trim().slice(0, 600);
  }

  explain(endpoint: Endpoint): AutoCoderError | TransientError {
    const { status, body } = this;
    const { address, addressSetting, keySetting, model } = endpoint;
    const said = `It answered ${status || 'with an error'}: ${this.quote(endpoint) || '(no message)'}`;
    const final = (cause: string, cure: string): AutoCoderError =>
      new AutoCoderError('model', `The endpoint at ${address} ${cause}. ${cure}. ${said}`);

    if (status === 402 || NO_QUOTA.test(body)) {
      return final(`has no quota left for the key in ${keySetting}`, 'Add credit, or use another key');
    }
    if (this.wantsResponses && endpoint.api === 'chat' && endpoint.isApiChosen) {
      return final('takes this request only by the Responses API', `Set ${API_VARIABLE} to responses`);
    }
    if (this.lacksModel) {
      const api = status === 404 && endpoint.isApiChosen ? `, ${API_VARIABLE}` : '';
      return final(
        `does not know the model "${model}"`,
        `Check the model option (--model)${api} and ${addressSetting}`,
      );
    }
    if (status === 401 || status === 403 || this.isBadKey) {
      return endpoint.key
        ? final(`refused the key in ${keySetting}`, `Set it to a key that may use "${model}"`)
        : final('needs a key', `Set ${keySetting}`);
    }
    if (status === 407)
      return final('is behind a proxy that wants a login', 'Put it in HTTP_PROXY, as http://user:password@host:port');
    if (status >= 300 && status < 400) {
      const target = redact(this.headers.get('location') ?? 'another address', endpoint);
      return final(`redirects to ${target}`, `Set ${addressSetting} to the final address`);
    }
    if ([0, 408, 409, 425, 429, 499].includes(status) || (status >= 500 && status !== 501)) {
      const hint = status === 500 && !endpoint.key ? `. If it needs a key, set ${keySetting}` : '';
      const state = status === 429 ? 'is limiting the rate of calls' : `failed${hint}`;
      const Passing = [429, 503, 529].includes(status) ? Busy : TransientError;
      return new Passing('model', `The endpoint at ${address} ${state}. ${said}`, retryAfter(this.headers));
    }
    return final('refused the request', `Check the model and modelParams options, and ${addressSetting}`);
  }
}

function messageIn(body: unknown): string | undefined {
  if (typeof body === 'string') return body;
  if (Array.isArray(body)) return messageIn(body[0]);
  return isObject(body) ? (messageIn(body.error) ?? messageIn(body.message) ?? messageIn(body.detail)) : undefined;
}

function retryAfter(headers: Headers): number | undefined {
  const value = headers.get('retry-after') ?? headers.get('llm_provider-retry-after') ?? '';
  const seconds =
    Number(headers.get('retry-after-ms')) / 1000 ||
    (/^[\d.]+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000);
  return seconds > 0 ? seconds : undefined;
}
