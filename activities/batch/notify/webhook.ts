// Finds the address for alerts, and posts to it. An error names at most its host, since the rest is a secret.
import { type Notify, variableOf } from '../../../common/contracts/alert.js';
import { AutoCoderError, TransientError } from '../../../common/errors.js';
import { describeNetworkError, fetchFor } from '../../../lib/network/index.js';
import { readText } from '../../../lib/store/index.js';
import type { Dependencies } from '../../dependencies.js';
import { cancellation, currentVariables } from '../../runtime.js';

const PATIENCE_MS = 15_000;
const LONGEST_WAIT_SECONDS = 60;

async function addressOf(dependencies: Dependencies, notify: Notify): Promise<string> {
  const variable = variableOf(notify);
  if (!variable) return typeof notify === 'string' ? notify : readText(dependencies.store, notify);
  dependencies.policy.checkOptions({ secrets: [variable] });
  const address = (await currentVariables(dependencies))[variable];
  if (address) return address;
  const where = 'Set it where `autocoder dev` or `autocoder worker` runs.';
  throw new AutoCoderError('setup', `${variable}, which should hold the address, is not set. ${where}`);
}

export async function webhookOf(dependencies: Dependencies, notify: Notify): Promise<URL> {
  const address = (await addressOf(dependencies, notify)).trim();
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new AutoCoderError('bad_input', `${variableOf(notify) ?? '--notify'} holds no http or https address.`);
  if (dependencies.policy.allowsHost(url)) return url;
  throw new AutoCoderError(
    'bad_input',
    `This worker does not allow the host ${url.host}. Its operator can add it to AUTOCODER_ALLOW_HOSTS.`,
  );
}

/** A redirect is not followed, since it could lead to a host that is not allowed. */
export async function post({ settings: { variables } }: Dependencies, webhook: URL, body: object): Promise<void> {
  const { origin, host, pathname, search, username, password } = webhook;
  const login = username && Buffer.from(unescape(`${username}:${password}`), 'latin1').toString('base64');
  const response = await fetchFor(variables)(origin + pathname + search, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(login && { authorization: `Basic ${login}` }) },
    body: JSON.stringify(body),
    redirect: 'manual',
    signal: AbortSignal.any([cancellation(), AbortSignal.timeout(PATIENCE_MS)]),
  }).catch((error: unknown) => {
    const cause = describeNetworkError(error, origin, variables).replace(/https?:\/\/\S+/g, host);
    throw new TransientError('setup', `${host} could not be reached: ${cause}.`);
  });
  await response.body?.cancel().catch(() => {});
  const { ok, status, headers } = response;
  if (ok) return;
  if (status < 500 && status !== 408 && status !== 429)
    throw new AutoCoderError('setup', `${host} answered ${status}. Check the address that --notify gives.`);
  const wait = Math.min(Number(headers.get('retry-after')), LONGEST_WAIT_SECONDS);
  throw new TransientError('setup', `${host} answered ${status}.`, wait > 0 ? wait : undefined);
}
