// The entry `millrace/blocks`. After a release, a line of its snapshot may be added, but not changed or removed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bool, input, inputStream, MillraceError, module, outputStream, uint } from 'millrace';
import * as blocks from 'millrace/blocks';
import { describe, expect, it } from 'vitest';
import { atLine } from '../support/circuits.js';
import { ROOT } from '../support/files.js';

it('millrace/blocks exports what was promised', async () => {
  const source = readFileSync(join(ROOT, 'src/blocks/public.ts'), 'utf8');
  expect(source).not.toMatch(/export (\*|type \{)/);
  const types = [...source.matchAll(/[{,]\s+(type \w+)/g)].map(([, name]) => name);
  await expect(`${[...Object.keys(blocks).sort(), ...types.sort()].join('\n')}\n`).toMatchFileSnapshot('blocks.txt');
});

/** The builder and the ports of a module that is left unfinished. */
function openModule() {
  const ports = { e: input(bool), s: inputStream(uint(8)), out: outputStream(uint(8)) };
  try {
    module({ name: 'open', ports }, (...given) => {
      throw given;
    });
  } catch (given) {
    if (Array.isArray(given)) return given;
    throw given;
  }
}

/** A call with every argument that it takes. Where the last is a plain object, it is options or names. */
function callsIn([m, io] = openModule()) {
  const { e, s } = io;
  return {
    activity: [m, 'n', e],
    addressBits: [8],
    delayTaps: [m, 'n', e, { cycles: 1 }],
    demultiplex: [m, 'n', s, { count: 2, index: e }],
    drive: [io, { out: s }],
    mergeExclusive: [m, 'n', [s]],
    multiplex: [m, 'n', [s], e],
    offer: [m, 'n', e, e],
    pipelineRegisters: [m, e],
    rasterCounter: [m, 'n', { width: 2, height: 2 }],
    route: [m, 'n', s, { only: e }],
    sticky: [m, 'n', e],
    valueBits: [8],
  };
}

const [m, io] = openModule();
const { e, s } = io;
const { later, flag } = blocks.pipelineRegisters(m, e);
// A stream can be taken only once, so each call has a module of its own.
const calls = () => [
  ...Object.entries(blocks).map(([name, call]) => ({ name, call, given: callsIn()[name] })),
  { name: 'later', given: ['n', e], call: later },
  { name: 'flag', given: ['n', e], call: flag },
  { name: 'until', given: [e], call: blocks.activity(m, 'n', e).until },
];
const withOptions = calls().filter(({ given }) => given?.at(-1).constructor === Object);

function expectRefusal(call, words) {
  expect(call).toThrow(MillraceError);
  expect(call).toThrow(atLine('blocks', words));
}

describe('every call of millrace/blocks', () => {
  it('is listed here', () => expect(Object.keys(callsIn())).toEqual(Object.keys(blocks).sort()));

  it.each(calls())('$name takes its arguments, and refuses one more', ({ call, given }) => {
    call(...given);
    expectRefusal(() => call(...given, { bogus: 1 }), 'bogus');
  });

  it.each(withOptions)('$name refuses an unknown option, and a signal for options', ({ call, given }) => {
    expectRefusal(() => call(...given.slice(0, -1), { bogus: 1, ...given.at(-1) }), '`bogus`');
    expectRefusal(() => call(...given.slice(0, -1), e), 'signal');
  });

  it.each([
    [() => blocks.drive(io, { uot: s }), 'no port `uot`.*`out`'],
    [() => blocks.drive(io, { e: 1 }), 'no port `e` to drive'],
    [() => blocks.drive(io, { out: e }), 'must be a stream'],
    [() => blocks.multiplex(m, 'n', [], e), 'a list of streams'],
    [() => blocks.pipelineRegisters(m, { enable: e }), 'The enable'],
    [() => blocks.rasterCounter(m, 'n', { width: 4 }), '`n_y`'],
    [() => blocks.addressBits(0), 'The count'],
    [() => blocks.valueBits(1.5), 'The greatest value'],
  ])('slip %# names its cause', expectRefusal);
});
