import { bitsToIndex, type PortData, type TablePort, uint } from '../../src/hdl/index.js';
import { Packer, paddedWidth } from '../data/items.js';
import { carrierOfTable } from '../data/stored.js';
import type { Agent } from './agent.js';

/**
 * Loads a table during the first reset, so that no counted cycle goes to it. The address counts without end, and
 * therefore needs no start: one round, after an edge for the first read, writes every word.
 */
export function tableLoader(table: TablePort, data: PortData): Agent {
  const { type, depth, signals } = table;
  const bits = Math.max(1, bitsToIndex(depth));
  return {
    pin: signals.write,
    settings: {},
    reports: {},
    endurance: Number.POSITIVE_INFINITY,
    edgesInReset: 2 ** bits + 1,
    build({ m, name, drive, resetting }): undefined {
      const words = m.ram(name('words'), { type: uint(paddedWidth(type.width)), depth: 2 ** bits, shared: true });
      const next = m.register(name('next'), uint(bits));
      next.set(next.add(1), { overflow: 'wrap' });
      const address = m.delay(name('address'), next);
      drive(signals.write).set(resetting.and(address.lt(depth)));
      drive(signals.address).set(address);
      drive(signals.data).set(words.read(next).bits(type.width - 1, 0));
    },
    start(host): void {
      const packer = new Packer(carrierOfTable(table), [depth]);
      const pieces = new Uint32Array(depth * packer.piecesPerTransfer);
      packer.pack(data, pieces, host.random);
      host.load('words', 0, pieces);
    },
  };
}
