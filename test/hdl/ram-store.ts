import { bool, concat, inputStream, module, outputStream, struct, uint } from 'millrace';

const request = struct({ write: uint(4), data: uint(16), mask: uint(2), read: uint(4) });

/** A stallable read of each request's `read`, in the cycle of its write. */
export const store = (readDuringWrite, depth = 16) =>
  module({ name: 'store', ports: { in: inputStream(request), out: outputStream(uint(16)) } }, (m, io) => {
    const valid = m.register('valid', bool, { reset: 0 });
    const enable = valid.not().or(io.out.ready);
    const ram = m.ram('words', { type: uint(16), depth, readDuringWrite, initial: [] });
    const [write, data, mask, read] = Object.keys(request.fields).map((name) => io.in.data.field(name));
    const taken = enable.and(io.in.valid);
    const spread = (address) => (depth > 16 ? concat(address, data.bits(3, 0)) : address);
    ram.write(spread(write), data, { mask, enable: taken });
    io.out.data.set(ram.read(spread(read), { enable: taken }));
    m.when(enable, () => valid.set(io.in.valid));
    io.out.valid.set(valid);
    io.in.ready.set(enable);
  });
