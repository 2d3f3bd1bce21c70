import { synthesize } from '../../src/build/index.js';
import { compileCircuit, type QuantumInstruction } from '../../src/cores/index.js';
import { estimate } from '../../src/estimator/index.js';
import type { Design } from '../../src/hdl/index.js';
import { Random, times } from '../../test/support/random.js';
import { fourier, shuffledSet } from '../state-vector/programs.js';
import {
  create,
  cyclesOf,
  distance,
  engine,
  exactFourier,
  gate,
  predictedCycles,
  run as runOn,
} from '../state-vector/runs.js';

const VERILATOR = { simulator: 'verilator' } as const;

const BUILDS = [
  { preset: 'ice40', device: 'ice40-hx8k' },
  { preset: 'ecp5', device: 'ecp5-25f' },
  { preset: 'thesis', device: 'xcu55c' },
] as const;

export async function printResources(): Promise<void> {
  console.log('The presets: estimated / synthesised, and routed on the HX8K.');
  const table: Record<string, object> = {
    'published, Vivado': { LUTs: 27_410, 'flip-flops': 17_391, 'block RAMs': 24, DSPs: 117, MHz: 224 },
  };
  for (const build of BUILDS) {
    const design = engine(build);
    const [cost, measured] = [estimate(design), await synthesize(design, { route: build.preset === 'ice40' })];
    table[`${build.preset}, ${build.device}`] = {
      LUTs: `${cost.luts} / ${measured.luts}`,
      'flip-flops': `${cost.ffs} / ${measured.ffs}`,
      'block RAMs': `${cost.brams} / ${measured.brams}`,
      DSPs: `${cost.dsps} / ${measured.dsps}`,
      MHz: `${cost.fmaxMHz.toFixed(1)} / ${measured.fmaxMHz?.toFixed(1) ?? 'not routed'}`,
    };
  }
  console.table(table);
}

const hadamards = (qubits: number): QuantumInstruction[] => times(qubits, (target) => gate('h', target));

/** Both have four lanes, and a 512-bit bus to each group of the HBM model. */
export async function printDenseGates(sorting: Design): Promise<void> {
  console.log(
    'Cycles for each dense gate under Verilator: H on every qubit of a new state, and on one of a shuffled state.',
  );
  const array = engine({ preset: 'thesis', capacity: 2 ** 20 });
  const table: Record<string, object> = {};
  for (const qubits of [8, 10, 12, 14, 15, 16, 17, 18]) {
    const [fresh, one] = [[create(qubits)], [gate('h', 3)]];
    const each = (await cyclesOf(sorting, fresh, hadamards(qubits), VERILATOR)) / qubits;
    const shuffled = await cyclesOf(sorting, [shuffledSet(new Random(1), 0, qubits)], one, VERILATOR);
    table[`${qubits} qubits`] = {
      ours: Math.round(each),
      predicted: Math.round(predictedCycles(sorting, fresh, hadamards(qubits)) / qubits),
      'for each element': Number((each / 2 ** qubits).toFixed(2)),
      shuffled,
      'shuffled, for each element': Number((shuffled / 2 ** qubits).toFixed(2)),
      'array, predicted': predictedCycles(array, fresh, one),
      'array, simulated': qubits <= 10 ? await cyclesOf(array, fresh, one, VERILATOR) : '',
    };
  }
  console.table(table);
}

export async function printFourier(design: Design): Promise<void> {
  const [qubits, input] = [18, 123_457];
  const { cycles, predicted, states } = await runOn(design, compileCircuit(fourier(qubits, input)), VERILATOR);
  const error = distance(states[0].amplitudes, exactFourier(qubits, input)).toExponential(1);
  console.log(`An 18-qubit Fourier transform: ${cycles} cycles (${predicted} predicted), and an L2 error of ${error}.`);
}

export async function printBandwidth(): Promise<void> {
  console.log("A monomial gate on 16 qubits, with the HBM model's 256-bit ports.");
  const table: Record<string, object> = {};
  for (const channels of [1, 4]) {
    const design = engine({ memory: 'axi4', maxQubits: 16, channels, busBits: 256 });
    const cycles = await cyclesOf(design, [create(16)], [gate('y', 15, [0])], VERILATOR);
    table[`${channels} in each group`] = {
      cycles,
      'of the bandwidth': `${((100 * 2 ** 16) / (2 * channels) / cycles).toFixed(1)}%`,
    };
  }
  console.table(table);
}

export async function run(): Promise<void> {
  const sorting = engine({ memory: 'axi4', maxQubits: 18, lanes: 4 });
  await printDenseGates(sorting);
  await printFourier(sorting);
  await printBandwidth();
  await printResources();
}
