import { AutoCoderError } from '../../common/errors.js';
import type { Variables } from '../../common/settings.js';

const SETTINGS = ['AUTOCODER_INDEX_URL', 'UV_DEFAULT_INDEX', 'UV_INDEX_URL', 'PIP_INDEX_URL'];

/** The operator's package index, or PyPI. It may hold credentials: show it only through `withoutCredentials`. */
export function indexUrl(variables: Variables): string {
  const setting = SETTINGS.find((name) => variables[name]);
  const url = (setting && variables[setting]) || 'https://pypi.org/simple';
  if (!/^(https?|file):\/\//.test(url) || !URL.canParse(url)) {
    throw new AutoCoderError('setup', `${setting} must be the address of an index, such as https://pypi.org/simple.`);
  }
  return url.replace(/\/+$/, '');
}

/** Removes the user and password from every address in a text. */
export function withoutCredentials(text: string): string {
  return text.replace(/:\/\/[^\s/]*@/g, '://');
}
