// Ours, for the thesis's open problem (section 9.1): one pass of a stable radix sort on the high bits of the pair
// index. After the passes, each bufferful of pairs lies together, and the paired unit needs one more.
//
// A state has every label, so the buckets' sizes and places are known beforehand. Each bucket gathers its elements in
// a ring of two chunks, and memory sees only whole bursts.
import {
  connect,
  counter,
  type Drivers,
  drive,
  fieldsOf,
  fifo,
  fork,
  inputStream,
  mapStream,
  moves,
  type Outside,
  outputStream,
  pipelineRegisters,
  record,
  times,
  WRAP,
} from '../../../blocks/index.js';
import {
  all,
  any,
  type Builder,
  bool,
  concat,
  constant,
  input,
  module,
  mux,
  pack,
  type Signal,
  select,
  sum,
  uint,
} from '../../../hdl/index.js';
import type { Engine } from '../parameters.js';
import { crossbar, inRounds, slotsFrom } from './crossbar.js';
import { type Types, typesOf, withoutBit } from './types.js';

const partitionerPorts = (types: Types) => ({
  words: inputStream(types.swept),
  /** The label bits under the target. */
  below: input(types.label),
  /** Which digit to sort by, from the lowest. */
  digit: input(types.digit),
  qubits: input(types.qubits),
  destination: input(types.address),
  /** 1 for a cycle before each pass. */
  start: input(bool),
  spans: outputStream(types.span),
  sorted: outputStream(types.elements),
});

export function partition(
  m: Builder,
  engine: Engine,
  inputs: Drivers<typeof partitionerPorts>,
): Outside<typeof partitionerPorts> {
  const { lanes, laneBits, pairs, pairBits, digitBits, maxQubits, chunk, skewWords } = engine;
  const types = typesOf(engine);
  const buckets = 2 ** digitBits;
  const chunkBits = Math.log2(chunk);
  const lowestBits = times(Math.ceil((maxQubits - 1 - pairBits) / digitBits), (digit) => pairBits + digit * digitBits);
  const unit = module({ name: 'partitioner', ports: partitionerPorts(types) }, (m, io) => {
    const enable = m.wire('enable', bool);
    const stages = pipelineRegisters(m, enable);
    const { later, flag } = stages;

    m.section('Step 1: the elements of one bucket');
    const digitsOf = (index: Signal): Signal[] =>
      lowestBits.map((lowest) => index.bits(lowest + digitBits - 1, lowest));
    const keyOf = (label: Signal): Signal => select(io.digit, digitsOf(withoutBit(label, io.below)));
    const round = inRounds(m, io.words, { keyOf, rule: 'alike', enable });
    const goes = enable.and(any(round.chosen));
    const used = m.register('used', uint(buckets));
    m.when(goes, () => used.set(used.or(constant(1).shl(round.firstKey))));
    m.when(io.start, () => used.set(0));
    const counts = m.ram('counts', { type: uint(maxQubits - 1), depth: buckets, readDuringWrite: 'new' });
    const counted = counts.read(round.firstKey, { enable: goes });

    m.section('Step 2: their places');
    const bucket = later('bucket', round.firstKey);
    const chosen = round.chosen.map((lane, index) => flag(`chosen${index}`, lane));
    const count = mux(later('was_used', used.bit(round.firstKey)), counted, 0);
    const total = count.add(later('amount', sum(round.chosen)));
    counts.write(bucket, total.bits(maxQubits - 2, 0), { enable: enable.and(any(chosen)) });
    const slot = count.bits(laneBits - 1, 0);
    const routed = crossbar(stages, later('placed', round.elements), chosen, slotsFrom(slot, chosen));
    const rows = routed.map((_, index) =>
      later(`row${index}`, count.shr(laneBits).add(slot.gt(index)).bits(chunkBits, 0)),
    );

    m.section('Step 3: into the ring, unless they finish a chunk before the last one has begun to leave');
    const ring = later('ring', bucket);
    const completes = flag('completes', any(chosen).and(total.xor(count).bit(laneBits + chunkBits)));
    const number = later('number', count.shr(laneBits + chunkBits));
    const waiting = m.register('waiting', uint(buckets), { reset: 0 });
    const room = m.wire('room', bool);
    const admitted = all([io.sorted.ready, waiting.bit(ring).not()]);
    enable.set(io.sorted.ready.and(completes.not().or(admitted.and(room))));
    const full = { data: record({ ring, number }), valid: completes.and(admitted), ready: room };
    const [announced, leaving] = fork(m, 'chunk', fifo(m, 'full_chunks', full, { depth: Math.max(4, buckets) }), 2);

    m.section('Where a chunk goes. The last digit can be short, and then its buckets are fewer');
    const lowest = select(io.digit, lowestBits);
    const bucketBits = m.delay('bucket_bits', io.qubits.sub(digitBits).max(lowest.add(1)).sub(laneBits));
    const spanOf = (each: Signal): Signal => {
      // Buckets lie a power of two apart, which would put them all in one bank of a DRAM.
      const { ring, number } = fieldsOf(each);
      const skew = ring.mul(skewWords).and((2 * pairs) / lanes - 1);
      const offset = ring.shl(bucketBits).or(number.shl(chunkBits).xor(skew));
      return pack(types.span, {
        address: io.destination.or(offset.to(types.address, WRAP)),
        extent: (chunk - 1) % 2 ** types.extent.width,
      });
    };
    connect(mapStream(announced, spanOf), io.spans);

    m.section('Full chunks leave in turn. The rings stop whenever this does, so they cannot overtake it');
    const drains = m.register('drains', bool, { reset: 0 });
    const reads = drains.and(io.sorted.ready);
    const offset = counter(m, 'offset', { length: chunk, enable: reads });
    leaving.ready.set(io.sorted.ready.and(drains.not().or(offset.last)));
    m.when(leaving.ready, () => drains.set(leaving.valid));
    const current = m.delay('current', leaving.data, { enable: leaving.ready });
    const bitIf = (condition: Signal, index: Signal): Signal =>
      mux(condition, constant(1).shl(index), 0).to(waiting.type);
    waiting.set(waiting.and(bitIf(reads.and(offset.at(0)), current.field('ring')).not()).or(bitIf(moves(full), ring)));

    const address = concat(current.field('ring'), current.field('number').bit(0), offset.value.bits(chunkBits - 1, 0));
    const word = routed.map(({ present, element }, index) => {
      const bank = m.ram(`bank${index}`, { type: types.element, depth: 2 * buckets * chunk, readDuringWrite: 'never' });
      bank.write(concat(ring, rows[index]), element, { enable: enable.and(present) });
      return bank.read(address, { enable: reads });
    });
    io.sorted.data.set(word);
    io.sorted.valid.set(m.delay('read', drains, { reset: 0, enable: io.sorted.ready }));
  });
  return drive(m.instance('partitioner', unit), inputs);
}
