import { bool, forwardingRam, input, module, output, testbench, uint } from 'millrace';
import { expect, it } from 'vitest';
import { Random } from '../../support/random.js';

it('forwardingRam reads every write that has been announced, whatever the pauses', () => {
  const [address, byte] = [input(uint(2)), uint(8)];
  const ports = {
    enable: input(bool),
    read: address,
    address,
    writes: input(bool),
    data: input(byte),
    word: output(byte),
  };
  const table = module({ name: 'subject', ports }, (m, { enable, read, address, writes, data, word }) => {
    word.set(forwardingRam(m, 'words', { depth: 4, enable, read, write: { address, enable: writes, data } }));
  });
  const [bench, random, words] = [testbench(table), new Random(1), []];
  let [before, checked] = [{ read: 0, address: 0, writes: 0 }, 0];
  for (let step = 0; step < 1000; step++) {
    const now = {
      read: random.int(0, 3),
      address: random.int(0, 3),
      writes: random.int(0, 1),
      data: random.int(0, 255),
    };
    for (const [port, value] of Object.entries(now)) bench.poke(port, value);
    if (before.writes) words[before.address] = now.data;
    bench.poke('enable', 0).step(random.int(0, 2));
    if (before.read in words) {
      expect(bench.peek('word')).toBe(words[before.read]);
      checked++;
    }
    bench.poke('enable', 1).step();
    before = now;
  }
  expect(checked).toBeGreaterThan(900);
});
