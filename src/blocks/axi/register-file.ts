import {
  all,
  any,
  type Builder,
  bitsToIndex,
  bool,
  type ControlRegister,
  concat,
  constant,
  type Fields,
  mux,
  type NumberType,
  reduceTree,
  type Signal,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { checkNoSurplus } from '../../support/index.js';
import { activity } from '../control/flags.js';
import { delayTaps } from '../memory/delay-line.js';
import { drive } from '../stream/drive.js';
import { AXI_OKAY, AXI_SLAVE_ERROR, type AxiLiteBus } from './ports.js';
import { CONTROL_BITS, type RegisterMap, wordsIn } from './register-map.js';

/** The cycles from a window's `read` to that in which its `result` is taken. */
const WINDOW_LATENCY = 3;

/** The host's accesses to a window: whole words, one at a time, and never during a run. */
export interface HostWindow {
  /** In words. It holds until the access is answered. */
  readonly address: Signal;
  /** 1 for one cycle, in which `data` is to be stored. */
  readonly write: Signal;
  readonly data: Signal;
  /** 1 for one cycle. `result` is taken three cycles later. */
  readonly read: Signal;
  readonly result: Wire<NumberType>;
}

/** The hardware's side of a control port: the host's settings, the results to give it, and the state of a run. */
export interface RegisterFile<S extends Fields = Fields, R extends Fields = Fields> {
  /** They reset to zero, and hold while a run lasts. */
  readonly settings: { readonly [K in keyof S]: Signal<S[K]> };
  readonly results: { readonly [K in keyof R]: Wire<R[K]> };
  readonly windows: Readonly<Record<string, HostWindow>>;
  /** 1 in the first cycle of a run. */
  readonly start: Signal;
  /** 1 from that cycle up to and with the one in which `finish` is 1. */
  readonly busy: Signal;
  /** To be set: 1 ends the run. */
  readonly finish: Wire<NumberType>;
  /** Raises the error flag, until the next start, if `condition` is 1 during a run. */
  fail(condition: Signal): void;
}

/** One access at a time: its address is held, then decoded, and only then is the handshake made. */
interface Access {
  /** The address of a 32-bit word, and not of a byte. */
  readonly address: Signal;
  readonly writing: Signal;
  /** 1 in the cycle of the handshake. */
  readonly write: Signal;
  readonly read: Signal;
  /** 1 in the cycle in which to load the read data. */
  readonly answer: Signal;
}

function acceptAccesses(m: Builder, bus: AxiLiteBus): Access {
  const idle = m.register('host_idle', bool, { reset: 1 });
  const wantsWrite = bus.awvalid.and(bus.wvalid);
  const begins = idle.and(wantsWrite.or(bus.arvalid));
  const writing = m.register('host_writing', bool, { reset: 0, enable: begins });
  // When both wait, they take turns.
  const writeNext = wantsWrite.and(writing.and(bus.arvalid).not());
  writing.set(writeNext);
  const address = m.delay('host_address', mux(writeNext, bus.awaddr, bus.araddr).shr(2), { enable: idle });
  const decoding = m.delay('host_decoding', begins, { reset: 0 });
  const write = m.delay('host_write', decoding.and(writing), { reset: 0 });
  const read = m.delay('host_read', decoding.and(writing.not()), { reset: 0 });
  const answer = delayTaps(m, 'host_read_', read, { cycles: WINDOW_LATENCY, reset: 0 })[WINDOW_LATENCY];
  const written = activity(m, 'host_written', write).until(bus.bready);
  const answered = activity(m, 'host_answered', answer).until(bus.rready);
  idle.set(any([idle.and(begins.not()), written.and(bus.bready), answered.and(bus.rready)]));
  drive(bus, { awready: write, wready: write, arready: read, bvalid: written, rvalid: answered });
  return { address, writing, write, read, answer };
}

/** A register made of bytes, each with its own strobe. */
function setting(m: Builder, bus: AxiLiteBus, { name, type }: ControlRegister, writes: readonly Signal[]): Signal {
  const bytes = Array.from({ length: Math.ceil(type.width / 8) }, (_, byte) => {
    const low = 8 * (byte % 4);
    const data = bus.wdata.bits(low + Math.min(8, type.width - 8 * byte) - 1, low);
    return m.delay(`${name}_byte${byte}`, data, { reset: 0, enable: writes[byte >> 2].and(bus.wstrb.bit(byte % 4)) });
  });
  return concat(...bytes.reverse()).as(type);
}

/**
 * Serves an `axiLiteSlave(map)`. A write takes 4 cycles and a read 7. The answer is SLVERR, and nothing changes,
 * for an address with nothing at it, a write to a result, a partial write to a window, and, during a run, any write
 * and any access to a window.
 *
 * @param m - The module's builder.
 * @param bus - The module's `axiLiteSlave` ports.
 * @param map - The map that those were made from.
 * @example
 * ```ts
 * const host = registerFile(m, io.control, map);
 * host.results.square.set(host.settings.x.mul(host.settings.x));
 * host.finish.set(host.start);
 * ```
 */
export function registerFile<S extends Fields, R extends Fields>(
  m: Builder,
  bus: AxiLiteBus,
  map: RegisterMap<S, R>,
  ...surplus: []
): RegisterFile<S, R> {
  checkNoSurplus('`registerFile`', surplus, 'registerFile(m, bus, map)');
  m.section('Control port');
  const { address, writing, write, read, answer } = acceptAccesses(m, bus);
  const [busy, done, error] = ['busy', 'done', 'error'].map((name) => m.register(name, bool, { reset: 0 }));
  const finish = m.wire('finish', bool);
  const choices: { chosen: Signal; word: Signal }[] = [];
  const decode = (name: string, hit: Signal, word: Signal): Signal => {
    const chosen = m.delay(`${name}_chosen`, hit);
    choices.push({ chosen, word });
    return chosen;
  };
  const permitted = writing.and(busy).not();

  const control = decode('control', address.eq(0).and(permitted), concat(error, done, busy));
  const commanded = (bit: number): Signal => all([write, control, bus.wstrb.bit(0), bus.wdata.bit(bit)]);
  const starting = commanded(CONTROL_BITS.start);
  const start = m.delay('start', starting, { reset: 0 });
  busy.set(starting.or(busy.and(finish.not())));
  done.set(busy.and(finish).or(done.and(starting.or(commanded(CONTROL_BITS.done)).not())));
  m.when(starting, () => error.set(0));
  bus.irq.set(done);

  const values = map.registers.map((register): [string, Signal] => {
    const { name, type, offset, access } = register;
    const value = m.wire(name, type);
    const allowed = access === 'read-write' ? permitted : writing.not();
    const writes = Array.from({ length: wordsIn(type) }, (_, word) => {
      const bits = value.asUnsigned().bits(32 * word + 31, 32 * word);
      return write.and(decode(`${name}_word${word}`, address.eq(offset / 4 + word).and(allowed), bits));
    });
    if (access === 'read-write') value.set(setting(m, bus, register, writes));
    return [name, value];
  });

  const windows = Object.entries(map.windows).map(([name, { offset, bytes }]): [string, HostWindow] => {
    const bits = bitsToIndex(Math.ceil(bytes / 4));
    const within = address.bits(bits - 1, 0);
    const whole = writing.not().or(bus.wstrb.eq(0xf));
    const hit = all([address.shr(bits).eq(offset / 4 / 2 ** bits), within.lt(Math.ceil(bytes / 4)), busy.not(), whole]);
    const result = m.wire(`${name}_result`, uint(32));
    const chosen = decode(name, hit, result);
    return [name, { address: within, write: write.and(chosen), data: bus.wdata, read: read.and(chosen), result }];
  });

  // A run may end between the handshake and the answer, so the verdict is that of the handshake.
  const refused = m.delay('host_refused', any(choices.map(({ chosen }) => chosen)).not(), { enable: write.or(read) });
  const words = choices.map(({ chosen, word }) => mux(chosen, word, constant(0)));
  const word = reduceTree(words, (a, b) => a.or(b));
  bus.rdata.set(m.delay('host_data', word, { enable: answer }));
  for (const response of [bus.bresp, bus.rresp]) response.set(mux(refused, AXI_SLAVE_ERROR, AXI_OKAY));

  const among = (fields: Fields): unknown => Object.fromEntries(values.filter(([name]) => Object.hasOwn(fields, name)));
  return {
    settings: among(map.settings) as RegisterFile<S, R>['settings'],
    results: among(map.results) as RegisterFile<S, R>['results'],
    windows: Object.fromEntries(windows),
    start,
    busy,
    finish,
    fail(condition, ...extra: []): void {
      checkNoSurplus('`fail`', extra, 'fail(any([a, b]))');
      m.when(condition.and(busy), () => error.set(1));
    },
  };
}
