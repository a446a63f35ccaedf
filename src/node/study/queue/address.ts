/** The address of a Redis server. It may hold a password, so its text is never shown, not even when it is wrong. */
import { isIP } from 'node:net';
import { inputError, type InputError } from '../../../errors.js';

export interface Address {
  /** Without the user and the password. */
  shown: string;
  options: { host: string; port: number; db: number; username?: string; password?: string; tls?: object };
}

const DEFAULT_PORT = 6379;

function malformed(): InputError {
  return inputError(
    ['queue'],
    'This is not the address of a Redis server.',
    'Write redis://HOST, or in full redis://USER:PASSWORD@HOST:PORT/DATABASE; rediss:// uses TLS. ' +
      'In a password, write / as %2F, ? as %3F, # as %23 and % as %25.',
  );
}

function decoded(part: string): string | undefined {
  try {
    return decodeURIComponent(part) || undefined;
  } catch {
    throw malformed();
  }
}

/** A password that is not in the address can be in LINKGRAD_QUEUE_PASSWORD, out of sight of `ps`. */
export function parseAddress(text: string): Address {
  if (!URL.canParse(text)) throw malformed();
  const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
  // A password with a bare / ? or # in it would be read as a host and a path.
  const isPlain = /^(\/\d*)?$/.test(pathname) && search === '' && hash === '';
  if (!['redis:', 'rediss:'].includes(protocol) || hostname === '' || !isPlain) throw malformed();

  const fromEnvironment = process.env.LINKGRAD_QUEUE_PASSWORD || undefined;
  const [user, secret = fromEnvironment] = [decoded(username), decoded(password)];
  // As for redis-cli, one word alone before the @ is the password.
  const login = secret === undefined ? { password: user } : { username: user, password: secret };
  const host = hostname.replace(/^\[|\]$/g, '');
  const options = {
    host,
    port: Number(port || DEFAULT_PORT),
    db: Number(pathname.slice(1)),
    ...login,
    tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
  };
  return { shown: `${protocol}//${hostname}:${options.port}${options.db ? pathname : ''}`, options };
}

/** An error's message, safe to show. A server can quote the command that it refused, and so the password. */
export function safeMessage(error: unknown, { options: { password } }: Address): string {
  const { message, code } = error as NodeJS.ErrnoException;
  const text = (message || code || String(error)).replace(/,? with args beginning with.*/s, '');
  return (password ? text.replaceAll(password, '***') : text).replace(/\.$/, '');
}
