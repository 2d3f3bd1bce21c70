// Carries a design's streams, scalars, tables and flags over one serial line.
import {
  any,
  type Builder,
  bool,
  concat,
  constant,
  type Design,
  type Direction,
  group,
  input,
  type Module,
  module,
  type NumberType,
  output,
  type PortGroup,
  type PortSpec,
  type Signal,
  uint,
  type Wire,
} from '../../hdl/index.js';
import { counter } from '../control/counter.js';
import { gathered, inlet, outlet, tableInlet } from './channels.js';
import { receiveBytes, transmitBytes } from './line.js';
import { LIMIT_BITS, TAG_BITS, UART_CHANNELS, UART_CODES, type UartChannel, uartLayout } from './protocol.js';
import { reporter } from './reporter.js';
import { BEAT_CYCLES, type Offer, runningCrc, type Symbols, sendOffers, unescapeBytes } from './symbols.js';

export interface BridgeOptions {
  /** At least `LEAST_CYCLES_PER_BIT`. It need not be whole. */
  readonly cyclesPerBit: number;
  /** One of `QUEUE_BYTES`. */
  readonly queueBytes: number;
}

type Bit<D extends Direction> = PortSpec<D, NumberType>;

export type BridgePorts = {
  readonly rx: Bit<'input'>;
  readonly tx: Bit<'output'>;
  /** The design's reset. */
  readonly stopped: Bit<'output'>;
  /** 1 from an overrun or a broken byte until the next reset command. */
  readonly fault: Bit<'output'>;
  /** Each port of the design, the other way round. */
  readonly core: PortGroup<Record<string, Bit<Direction>>>;
};

interface Commands {
  readonly resets: Signal;
  readonly finishes: Signal;
  readonly stopped: Signal;
  readonly crediting: Signal;
  /** For each input and then each table, 1 for a cycle when it gets a byte. */
  readonly deliveries: readonly Signal[];
}

function obey(m: Builder, { command, payload, byte }: Symbols, inputs: number): Commands {
  const heard = (name: string, condition: Signal): Signal => m.delay(name, command.and(condition), { reset: 0 });
  const resets = heard('resets', byte.eq(UART_CODES.reset));
  const starts = heard('starts', byte.eq(UART_CODES.start).or(byte.eq(UART_CODES.startWithCredits)));
  const selects = byte.ge(UART_CODES.select).and(byte.lt(UART_CODES.select + UART_CHANNELS));
  const turns = heard('turns', any([selects, byte.eq(UART_CODES.reset), byte.eq(UART_CODES.check)]));
  const deliveries = Array.from({ length: inputs }, (_, number) => {
    const selected = m.delay(`in${number}_selected`, byte.eq(UART_CODES.select + number), { reset: 0, enable: turns });
    return m.delay(`in${number}_arrives`, payload.and(selected), { reset: 0 });
  });
  return {
    resets,
    finishes: heard('finishes', byte.eq(UART_CODES.finish)),
    stopped: m.delay('is_stopped', resets, { reset: 1, enable: resets.or(starts) }),
    crediting: m.delay('crediting', byte.eq(UART_CODES.startWithCredits), { reset: 0, enable: starts }),
    deliveries,
  };
}

/** The bridge for a design. `docs/reference/uart.md` describes what passes over the line. */
export function uartBridge(design: Design, { cyclesPerBit, queueBytes }: BridgeOptions): Module<BridgePorts> {
  const layout = uartLayout(design);
  const { tables = [] } = layout;
  const mirrored = design.netlist.ports.map(({ name, direction, type }): [string, Bit<Direction>] => [
    name,
    (direction === 'input' ? output : input)(uint(type.width)),
  ]);
  const core = group(Object.fromEntries(mirrored));
  const ports = { rx: input(bool), tx: output(bool), stopped: output(bool), fault: output(bool), core };

  return module({ name: 'bridge', ports }, (m, io) => {
    const pins = io.core;
    const undriven = new Set(design.netlist.ports.flatMap((port) => (port.direction === 'input' ? [port.name] : [])));
    const driven = (name: string): Wire<NumberType> => {
      undriven.delete(name);
      return pins[name] as Wire<NumberType>;
    };
    const scatter = (word: Signal, { fields }: UartChannel): void => {
      for (const { signal, offset, width } of fields) driven(signal).set(word.bits(offset + width - 1, offset));
    };

    m.section('From the host');
    const received = receiveBytes(m, io.rx, cyclesPerBit);
    const symbols = unescapeBytes(m, received);
    const { resets, finishes, stopped, crediting, deliveries } = obey(m, symbols, layout.inputs.length + tables.length);
    const pace = { beat: counter(m, 'beat', { length: BEAT_CYCLES }).last, stopped };
    const settings = gathered(m, 'settings', layout.settings.bytes, symbols.byte, symbols.payload.and(stopped));
    scatter(settings, layout.settings);
    io.stopped.set(m.delay('holds_core', stopped, { reset: 1 }));

    const inlets = layout.inputs.map((channel, number) => {
      m.section(`The input ${channel.name}`);
      const { signals } = design.inputs[number];
      const ready = signals.ready === undefined ? constant(1) : pins[signals.ready];
      const source = { byte: symbols.byte, arrives: deliveries[number] };
      const made = inlet(m, { ...pace, ...source, number, bytes: channel.bytes, queueBytes, ready });
      scatter(made.transfer, channel);
      driven(signals.valid).set(made.valid);
      return { ...made, moved: m.delay(`in${number}_moved`, made.valid.and(ready)) };
    });
    for (const [index, { name, signals }] of (design.tables ?? []).entries()) {
      m.section(`The table ${name}`);
      const source = { byte: symbols.byte, arrives: deliveries[inlets.length + index], bytes: tables[index].bytes };
      const addressBits = pins[signals.address].type.width;
      const { write, address, word } = tableInlet(m, {
        ...source,
        name: `table${index}`,
        addressBits,
        beat: pace.beat,
        resets,
      });
      scatter(word, tables[index]);
      driven(signals.write).set(write);
      driven(signals.address).set(address);
    }
    const turns = m.wire('line_turns', bool);
    const outlets = layout.outputs.map(({ name, bytes, fields }, number) => {
      m.section(`The output ${name}`);
      const { valid, ready = '' } = design.outputs[number].signals;
      const transfer = concat(constant(0, bool), ...fields.map(({ signal }) => pins[signal]).reverse());
      const place = layout.limits[number];
      const limit = place === undefined ? undefined : settings.bits(place + LIMIT_BITS - 1, place);
      return outlet(m, { ...pace, number, bytes, transfer, valid: pins[valid], ready: driven(ready), limit, turns });
    });
    for (const name of undriven) driven(name).set(0);

    m.section('Reports');
    const since = (name: string, event: Signal): Signal =>
      m.delay(name, resets.not(), { reset: 0, enable: resets.or(event) });
    const overrun = since('overrun', any(inlets.map(({ overruns }) => overruns)));
    const framing = since('framing', received.broken);
    // The host's own checksum, sent after its data, brings this one to zero.
    const checksum = m.delay('checksum', runningCrc(m, 'crc_in', symbols.byte, symbols.payload, resets).ne(0));
    const waiting = m.delay('waiting', any(inlets.map((each) => each.waiting)));
    io.fault.set(m.delay('faulted', overrun.or(framing), { reset: 0 }));
    const crc = m.wire('crc_sent', uint(16));
    const { opening, body } = reporter(m, {
      ...pace,
      layout,
      queueBytes,
      finishes,
      active: any([...inlets.map(({ moved }) => moved), ...outlets.map(({ offering }) => offering)]),
      tag: settings.bits(TAG_BITS - 1, 0),
      status: concat(waiting, checksum, framing, overrun),
      crc,
      // A fault counts even if its flag has fallen again.
      flags: (design.flags ?? []).map(({ signal, fault }) =>
        fault === undefined
          ? m.delay(`${signal}_seen`, pins[signal])
          : m.delay(`${signal}_seen`, stopped.not(), { enable: stopped.or(pins[signal]) }),
      ),
    });

    m.section('To the host');
    const credits = inlets.map(({ credit }) => ({
      ...credit,
      wanted: credit.wanted.and(crediting).and(stopped.not()),
    }));
    const [data, changes] = [outlets.map((each) => each.data), outlets.map((each) => each.turn)];
    const offers: Offer[] = [body, opening, ...credits, ...data, ...changes];
    const { bytes, symbol, grants } = sendOffers(m, offers, pace.beat);
    const granted = (among: readonly Offer[]): Signal => any(among.map((offer) => grants[offers.indexOf(offer)]));
    turns.set(granted([opening, ...changes]));
    crc.set(runningCrc(m, 'crc_out', symbol, m.delay('sent_data', granted(data), { reset: 0 }), stopped));
    io.tx.set(transmitBytes(m, bytes, cyclesPerBit));
  });
}
