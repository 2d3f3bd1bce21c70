// The threads that share the array's memory. The calling thread is one of them, so no task waits for a worker to start.
import { createRequire } from 'node:module';
import type { Worker } from 'node:worker_threads';
import { MillraceError } from '../../../support/index.js';
import { kernelBytes } from './kernels.js';
import { CONTROL } from './layout.js';
import { PAGE } from './wasm.js';

// TypeScript declares this global only along with the browser's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => { buffer: SharedArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: { main(stack: number): void } };
};

const [PUBLISHED, DONE, FAILED] = [CONTROL.published, CONTROL.done, CONTROL.failed].map((address) => address / 4);
/** Waking takes longer than most waits last, so a thread first looks so many times. */
const SPINS = 20_000;

// A string, not a file: a worker cannot count on the loader that reads this module's TypeScript.
const WORKER = `
const { module, memory, stack } = require('node:worker_threads').workerData;
const control = new Int32Array(memory.buffer, 0, ${FAILED + 1});
const { main } = new WebAssembly.Instance(module, { env: { memory } }).exports;
try {
  for (;;) {
    const seen = Atomics.load(control, ${PUBLISHED});
    main(stack);
    Atomics.notify(control, ${DONE});
    for (let spin = 0; spin < ${SPINS} && Atomics.load(control, ${PUBLISHED}) === seen; spin++);
    Atomics.wait(control, ${PUBLISHED}, seen);
  }
} catch {
  Atomics.store(control, ${FAILED}, 1);
}
`;

let compiled: object | undefined;

function sharedMemory(bytes: number): InstanceType<typeof WebAssembly.Memory> {
  const pages = Math.ceil(bytes / PAGE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch (cause) {
    const message = `This machine will not give the ${Math.ceil(bytes / 2 ** 20)} MiB that the array needs.`;
    throw new MillraceError('too-large', message, { kind: 'failure', cause });
  }
}

/** Shared memory, and the threads that do the tasks in it. */
export class Threads {
  readonly buffer: SharedArrayBuffer;
  private readonly control: Int32Array;
  private readonly work: () => void;
  private readonly workers: Worker[];

  /** There is a thread for each address in `stacks`. */
  constructor(bytes: number, stacks: readonly number[]) {
    compiled ??= new WebAssembly.Module(kernelBytes());
    const memory = sharedMemory(bytes);
    const { main } = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
    this.buffer = memory.buffer;
    this.control = new Int32Array(memory.buffer, 0, FAILED + 1);
    this.work = () => main(stacks[0]);
    this.workers = stacks.slice(1).map((stack) => {
      const threads: typeof import('node:worker_threads') = createRequire(import.meta.url)('node:worker_threads');
      const workerData = { module: compiled, memory, stack };
      const worker = new threads.Worker(WORKER, { eval: true, execArgv: [], env: {}, workerData });
      // One that cannot start has claimed nothing, and the others do its share.
      worker.on('error', () => {}).unref();
      return worker;
    });
  }

  /** The number of the next task. */
  get ticket(): number {
    return this.control[PUBLISHED];
  }

  /** Publishes the next tasks, and returns when all are done. */
  run(count: number): void {
    const { control } = this;
    const goal = (Atomics.add(control, PUBLISHED, count) + count) | 0;
    Atomics.notify(control, PUBLISHED);
    this.work();
    for (let spin = 0, done = Atomics.load(control, DONE); done !== goal; done = Atomics.load(control, DONE)) {
      if (control[FAILED]) throw new Error('A thread of the array phase has failed.');
      if (spin++ > SPINS) Atomics.wait(control, DONE, done, 100);
    }
  }

  close(): void {
    for (const worker of this.workers) void worker.terminate();
  }
}
