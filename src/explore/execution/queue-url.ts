// A queue's URL as people write it, made into one that ioredis reads rightly.
import { MillraceError } from '../../support/index.js';

const CREDENTIALS = /^[^/]*\/\/([^:/?#]*)(?::([^/?#]*))?@/;

/** Text that is not valid percent-encoding was not encoded at all. */
function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Its `href` has the scheme in small letters, without which ioredis leaves TLS off. */
export function queueUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (
    !url?.hostname ||
    !['redis:', 'rediss:'].includes(url.protocol) ||
    url.hash ||
    !/^(\/\d+)?\/?$/.test(url.pathname)
  ) {
    // The message does not quote the URL, which may hold a password.
    throw new MillraceError(
      'bad-queue',
      'A queue is named by a URL of the form redis://HOST:PORT, or rediss:// for TLS. USER:PASSWORD@ may stand before ' +
        "the host, with / ? # written as %2F %3F %23, and a database's number after it, as in /2.",
    );
  }
  const [, user = '', password = ''] = CREDENTIALS.exec(text) ?? [];
  url.username = encodeURIComponent(decoded(user));
  url.password = encodeURIComponent(decoded(password));
  return url;
}
