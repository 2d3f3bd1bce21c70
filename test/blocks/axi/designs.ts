import {
  axiLiteSlave,
  axiMaster,
  burstReader,
  burstWriter,
  connect,
  fifo,
  fork,
  inputStream,
  mapStream,
  outputStream,
  registerFile,
  registerMap,
  requestType,
  stage,
  tieOff,
  writeBeatType,
} from '../../../src/blocks/index.js';
import { bool, concat, module, pack, uint } from '../../../src/hdl/index.js';
import { compile } from '../../../src/ir/index.js';

/** Copies `length` bytes, from `skip` on, out of `a` and into `y`, as a user would describe it by hand. */
export function copier(bytes: number, dataBits = 32, options = {}) {
  const map = registerMap({ settings: { from: uint(32), to: uint(32), skip: uint(16), length: uint(16) } });
  const ports = { control: axiLiteSlave(map), mem: axiMaster({ dataBits }) };
  const top = module({ name: 'copier', ports }, (m, io) => {
    const { settings, start, finish, fail } = registerFile(m, io.control, map);
    const request = (name: 'from' | 'to') => {
      const address = settings[name].add(settings.skip).bits(31, 0);
      const data = pack(requestType(32, 16), { address, length: settings.length });
      return stage(m, `${name}_request`, { data, valid: start, ready: m.wire(`${name}_free`, bool) });
    };
    const reader = burstReader(m, 'reader', io.mem, request('from'), options);
    const beats = mapStream(reader.beats, (beat) =>
      pack(writeBeatType(dataBits), { data: beat.field('data'), keep: beat.field('keep') }),
    );
    const requests = request('to');
    const writer = burstWriter(m, 'writer', io.mem, { requests, beats }, options);
    finish.set(writer.idle.and(start.or(requests.valid).not()));
    fail(reader.error.or(writer.error));
  });
  return compile(top, {
    memories: [
      { name: 'a', type: uint(8), shape: [bytes], direction: 'input', address: 'from' },
      { name: 'y', type: uint(8), shape: [bytes], direction: 'inout', address: 'to' },
    ],
    model: ({ a, y, skip, length }) => ({
      y: Array.from(y, (old, index) => (index >= skip && index < skip + length ? a[index] : old)),
    }),
  });
}

/** Serves a stream of requests: it reads on one port, gives the beats out, and writes all of each word on another. */
export function mover(bytes: number, dataBits: number, options = {}) {
  const type = requestType(16, 14);
  const ports = {
    requests: inputStream(type),
    seen: outputStream(uint(dataBits / 8 + 1)),
    source: axiMaster({ dataBits, addressBits: 16 }),
    target: axiMaster({ dataBits, addressBits: 16 }),
  };
  const top = module({ name: 'mover', ports }, (m, io) => {
    const [reads, writes] = fork(m, 'requests', io.requests, 2);
    const [shown, stored] = fork(m, 'beats', burstReader(m, 'reader', io.source, reads, options).beats, 2);
    connect(
      mapStream(shown, (beat) => concat(beat.field('last'), beat.field('keep'))),
      io.seen,
    );
    const keep = 2n ** BigInt(dataBits / 8) - 1n;
    const beats = mapStream(stored, (beat) => pack(writeBeatType(dataBits), { data: beat.field('data'), keep }));
    const shifted = mapStream(writes, (each) =>
      pack(type, { address: each.field('address').or(0x8000), length: each.field('length') }),
    );
    burstWriter(m, 'writer', io.target, { requests: fifo(m, 'waiting', shifted, { depth: 64 }), beats }, options);
    tieOff(io.source, 'write');
    tieOff(io.target, 'read');
  });
  const word = dataBits / 8;
  return compile(top, {
    memories: [
      { name: 'a', type: uint(8), shape: [bytes], direction: 'input', address: 0 },
      { name: 'y', type: uint(8), shape: [bytes], direction: 'inout', address: 0x8000 },
    ],
    model: ({ a, y, requests }) => {
      const result = { y: Array.from(y), seen: [] };
      for (let index = 0; index < requests.length; index += 2) {
        const [start, end] = [requests[index], requests[index] + requests[index + 1]];
        let keep = 0;
        for (let byte = start; byte < end; byte++) {
          result.y[byte] = a[byte];
          keep += 2 ** (byte % word);
          if (byte === end - 1) result.seen.push(keep + 2 ** word);
          else if (byte % word === word - 1) result.seen.push(keep);
          if (byte % word === word - 1) keep = 0;
        }
      }
      return result;
    },
  });
}
