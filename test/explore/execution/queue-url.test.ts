import { expect, test } from 'vitest';
import { queueUrl } from '../../../src/explore/execution/queue-url.js';

test.each([
  ['REDISS://127.0.0.1:1/2', 'rediss://127.0.0.1:1/2'],
  [' Rediss://[::1]', 'rediss://[::1]'],
  ['redis://:100%@127.0.0.1', 'redis://:100%25@127.0.0.1'],
  ['redis://me:5%ab^@:c@127.0.0.1', 'redis://me:5%25ab%5E%40%3Ac@127.0.0.1'],
  ['redis://m%65:a%2Fb%25@127.0.0.1?family=4', 'redis://me:a%2Fb%25@127.0.0.1?family=4'],
])('%s is read as %s', (given, href) => {
  expect(queueUrl(given).href).toBe(href);
});

test.each([
  'http://127.0.0.1',
  'redis://127.0.0.1/secret',
  'redis://me:12#secret@127.0.0.1',
  'redis://me:a/secret@127.0.0.1',
])('%s is refused, and not quoted', (given) => {
  expect(() => queueUrl(given)).toThrow(
    expect.objectContaining({ code: 'bad-queue', message: expect.not.stringContaining('secret') }),
  );
});
