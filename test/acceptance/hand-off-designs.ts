import { asyncFifo, compile, connect, cores, inputStream, module, outputStream, uint } from 'millrace';

/** For slow simulations, whichever of these, and of a test's own, a core has is set. */
const SMALL = { width: 16, height: 8, iterations: 2, maxQubits: 3 };

export function smallCore(name: string, options = {}) {
  const small = Object.entries({ ...SMALL, ...options }).filter(([key]) => key in cores[name].parameters.shape);
  return compile(cores[name], Object.fromEntries(small));
}

export function twoClocks(options = {}) {
  const crossing = module(
    { name: 'crossing', ports: { x: inputStream(uint(8)), y: outputStream(uint(8)) } },
    (m, io) => {
      const crossed = asyncFifo(m, 'queue', io.x, { depth: 8, to: 'far' });
      m.inDomain('far', () => connect(crossed, io.y));
    },
  );
  return compile(crossing, { ...options, model: ({ x }) => ({ y: x }) });
}
