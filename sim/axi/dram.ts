// What a DRAM channel makes a beat wait for: a bank that has another page open, and a bus that faces the other way.
import {
  all,
  any,
  bitsToIndex,
  bool,
  constant,
  type MemoryTiming,
  mux,
  type Signal,
  select,
  uint,
} from '../../src/hdl/index.js';
import type { BusEnd } from './channels.js';

/** The beat that is next in one direction. */
export interface Access {
  readonly address: Signal;
  readonly last: Signal;
  /** 1 if only the channel holds it back. */
  readonly wanted: Signal;
}

const HBM_ACCESS_BYTES = 64;

/** A pseudo-channel. A bank rests for as long as nine accesses take, so strides of 16 kB get a tenth of the rate. */
function hbm(busBytes: number): MemoryTiming {
  const pageMiss = 9 * Math.max(1, HBM_ACCESS_BYTES / busBytes);
  const pages = { pageBytes: 1024, banks: 16, pageMiss };
  return { latency: 108, bandwidth: busBytes, accessBytes: HBM_ACCESS_BYTES, turnaround: 8, ...pages };
}

export function withPreset<T extends MemoryTiming>(given: T, busBytes: number): T {
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...(given.preset === 'hbm' && hbm(busBytes)), ...Object.fromEntries(set) } as T;
}

/** Counts down from `cycles` after each `restart`, and gives 1 once it has. */
function rested(end: BusEnd, label: string, cycles: number, restart: Signal): Signal {
  const left = end.bench.m.register(end.name(label), uint(bitsToIndex(cycles + 1)), { reset: 0 });
  left.set(mux(restart, cycles, left.sub(1).max(0)));
  return left.eq(0);
}

/** For each access, 1 if its page is open, or its bank has rested long enough to have opened it. */
function pagesReady(end: BusEnd, timing: MemoryTiming, accesses: Access[], steps: Signal[]): Signal[] {
  const { pageBytes = 1024, banks = 1, pageMiss = 0 } = timing;
  if (pageMiss === 0) return accesses.map(() => constant(1));
  const pages = accesses.map(({ address }) => address.shr(Math.log2(pageBytes)));
  const bankOf = (page: Signal): Signal => page.and(banks - 1);
  const states = Array.from({ length: banks }, (_, bank) => {
    const [read, written] = pages.map((page, side) => steps[side].and(bankOf(page).eq(bank)));
    const used = read.or(written);
    const open = end.bench.m.delay(end.name(`page${bank}`), mux(read, pages[0], pages[1]), { enable: used });
    return { open, idle: rested(end, `bank${bank}_busy`, pageMiss, used) };
  });
  return pages.map((page) =>
    select(
      bankOf(page),
      states.map(({ open, idle }) => idle.or(open.eq(page))),
    ),
  );
}

/** The bus turns after a burst, or when its side has nothing to move, if the other side is waiting. */
function busReady(end: BusEnd, { turnaround = 0 }: MemoryTiming, accesses: Access[], steps: Signal[]): Signal[] {
  if (turnaround === 0) return accesses.map(() => constant(1));
  const { m } = end.bench;
  const writing = m.register(end.name('facing_writes'), bool, { reset: 0 });
  const turn = m.wire(end.name('turn'), bool);
  const settled = rested(end, 'turning', turnaround, turn);
  const facing = [writing.not().and(settled), writing.and(settled)];
  const yields = ({ wanted, last }: Access, side: number): Signal =>
    all([facing[side], accesses[1 - side].wanted, wanted.not().or(steps[side].and(last))]);
  turn.set(any(accesses.map(yields)));
  writing.set(writing.xor(turn));
  return facing;
}

/** For a read and a write, 1 if the channel lets it move. `steps` says which did. */
export function channelReady(end: BusEnd, timing: MemoryTiming, accesses: Access[], steps: Signal[]): Signal[] {
  const [pages, bus] = [pagesReady, busReady].map((ready) => ready(end, timing, accesses, steps));
  return pages.map((page, side) => page.and(bus[side]));
}

/** The bytes of bandwidth that a beat uses: a whole access for the first beat that touches one. */
export function bytesUsed(
  end: BusEnd,
  accessBytes: number,
  busBytes: number,
  access: Access,
  step: Signal,
  label: string,
): Signal {
  if (accessBytes <= busBytes) return step.mul(busBytes);
  const opening = end.bench.m.delay(end.name(`${label}_opening`), access.last, { reset: 1, enable: step });
  return step.and(opening.or(access.address.and(accessBytes - 1).eq(0))).mul(accessBytes);
}
