// Says how a run stands: once at its start, and after a finish command whenever the design falls quiet.
import { all, type Builder, bool, concat, mux, type Operand, type Signal, select, uint } from '../../hdl/index.js';
import { bytePlace, type Pace } from './channels.js';
import { UART_CODES, UART_VERSION, type UartLayout } from './protocol.js';
import type { Offer } from './symbols.js';

/** The design is quiet after 2 to this power beats. */
const QUIET_BITS = 7;

export interface ReporterOptions extends Pace {
  readonly layout: UartLayout;
  readonly queueBytes: number;
  /** 1 for a cycle at a finish command. */
  readonly finishes: Signal;
  /** 1 while an input moves or an output waits for the line. */
  readonly active: Signal;
  readonly tag: Signal;
  readonly status: Signal;
  readonly crc: Signal;
  readonly flags: readonly Signal[];
}

function contentsOf({ layout, queueBytes, tag, status, crc, flags }: ReporterOptions): Operand[] {
  const identity = [0, 8, 16, 24].map((shift) => (layout.identity >>> shift) & 0xff);
  const flagBytes = Array.from({ length: Math.ceil(flags.length / 8) }, (_, index) =>
    concat(...flags.slice(8 * index, 8 * index + 8).reverse()),
  );
  return [UART_VERSION, ...identity, tag, Math.log2(queueBytes), status, crc.bits(15, 8), crc.bits(7, 0), ...flagBytes];
}

export function reporter(m: Builder, options: ReporterOptions): { opening: Offer; body: Offer } {
  const { beat, stopped, finishes, active } = options;
  const contents = contentsOf(options);
  const [opens, sends] = ['report_opens', 'report_sends'].map((name) => m.wire(name, bool));
  const untilReset = (name: string, sets: Signal): Signal => {
    const flag = m.register(name, bool);
    flag.set(flag.or(sets).and(stopped.not()));
    return flag;
  };
  const greeted = untilReset('greeted', opens);
  const finishing = untilReset('finishing', finishes);
  const happens = m.delay('happens', active.or(finishes).or(stopped));
  const news = m.register('news', bool);
  news.set(happens.or(news.and(opens.not())));
  const calm = m.register('calm', uint(QUIET_BITS + 1));
  const quiet = calm.bit(QUIET_BITS);
  m.when(happens, () => calm.set(0)).elseWhen(beat.and(quiet.not()), () => calm.set(calm.add(1), { overflow: 'wrap' }));

  const { place, last } = bytePlace(m, 'report', contents.length, sends, options);
  const open = m.register('report_open', bool, { reset: 0 });
  open.set(all([opens.or(open), sends.and(last).not(), stopped.not()]));
  return {
    body: {
      wanted: open,
      isCommand: false,
      byte: m.delay('report_byte', select(place, contents)),
      taken: (pulse) => sends.set(pulse),
    },
    opening: {
      wanted: stopped.not().and(greeted.not().or(all([finishing, news, quiet]))),
      isCommand: true,
      byte: mux(greeted, UART_CODES.finish, UART_CODES.start),
      taken: (pulse) => opens.set(pulse),
    },
  };
}
