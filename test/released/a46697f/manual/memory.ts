import { compile, kernel, launch, simulate, uint } from 'millrace';

const cell = uint(18);
const relax = kernel({ name: 'relax', shape: [32, 32], border: 'replicate', inputs: { a: cell }, outputs: { y: cell } }, ({ a }) => ({
  y: a.at(-1, 0).add(a.at(1, 0)).add(a.at(0, -1)).add(a.at(0, 1)).shr(2),
}));

const grid = { type: cell, shape: [32, 32], location: 'external' } as const;
const solver = launch({ kernel: relax, memories: { a: grid, y: grid }, repeat: { count: 'steps', swap: { a: 'y' } } });

const a = Array.from({ length: 32 * 32 }, (_, index) => index);
const { matchesModel } = await simulate(compile(solver, { lanes: 4, clockMHz: 100 }), { a, steps: 10 });
console.log(matchesModel); // true

import { axiLiteSlave, axiMaster, bool, burstReader, module, mux, pack, registerFile, registerMap } from 'millrace';
import { requestType, stage, tieOff } from 'millrace';

const map = registerMap({ settings: { from: uint(32) }, results: { total: uint(42) } });
const top = module({ name: 'summer', ports: { control: axiLiteSlave(map), mem: axiMaster() } }, (m, io) => {
  const { settings, results, start, finish, fail } = registerFile(m, io.control, map);
  const data = pack(requestType(32, 16), { address: settings.from, length: 4 * 1024 });
  const request = stage(m, 'request', { data, valid: start, ready: m.wire('free', bool) });
  const { beats, error } = burstReader(m, 'reader', io.mem, request);
  tieOff(io.mem, 'write');
  fail(error);

  const total = m.register('total', uint(42), { enable: start.or(beats.valid) });
  total.set(mux(start, 0, total.add(beats.data.field('data'))), { overflow: 'wrap' });
  beats.ready.set(1);
  results.total.set(total);
  finish.set(beats.valid.and(beats.data.field('last')));
});

const summer = compile(top, { memories: [{ name: 'a', type: uint(32), shape: [1024], direction: 'input', address: 'from' }] });
console.log((await simulate(summer, { a })).outputs.total[0]); // 523776
