// From a design and a board to a bitstream.
import { LEAST_CYCLES_PER_BIT, QUEUE_BYTES, uartLayout } from '../../blocks/index.js';
import { estimate } from '../../estimator/index.js';
import type { Design } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import type { Measured, NetlistCheck } from '../synthesis/measure.js';
import { packNetlist, partArguments, type Routed, routeNetlist } from '../synthesis/nextpnr.js';
import { clockIdleDsps, removeTiedCarries } from '../synthesis/out-of-context.js';
import { countResources, type Resources, shortageOf } from '../synthesis/resources.js';
import type { VerilogSource } from '../synthesis/source.js';
import { mapDesign } from '../synthesis/yosys.js';
import type { YosysModule } from '../synthesis/yosys-json.js';
import { cachedStep, type ToolOptions, versionsOf } from '../tools/steps.js';
import { runWasmTool } from '../tools/yowasp.js';
import { boardClock } from './clock.js';
import { describePath, tracePath } from './critical-path.js';
import { pinFile, resolveBoard } from './pins.js';
import { type BoardSetup, type BoardTop, boardTop } from './top.js';

export interface BitstreamOptions {
  /** `icebreaker`, `hx8k-breakout`, or the path of a `.pcf` file for the design's device. */
  readonly board: string;
  /** By default, 1,000,000 on those two boards and 115,200 on others. */
  readonly baud?: number;
  /** The placer's first seed; 1 unless set. */
  readonly seed?: number;
  /** How many seeds to try for the clock; 4 unless set. */
  readonly seeds?: number;
}

/** All that is settled before any tool runs. */
export interface BoardPlan extends BoardSetup, BoardTop {
  readonly design: Design;
  readonly pcf: string;
  readonly seeds: readonly number[];
}

export interface Bitstream {
  /** Absent if no seed met the clock. */
  readonly bytes?: Uint8Array;
  readonly failure?: MillraceError;
  /** The seed that met the clock, or else the best. */
  readonly seed: number;
  /** The figures include the UART bridge. */
  readonly measured: Measured;
}

/** How to run the tools for a board, and where to say what they are doing. */
export interface BoardRun extends ToolOptions {
  readonly note?: (sentence: string) => void;
}

/** What Yosys made of a board, in its JSON. */
export interface BoardNetlists {
  readonly source: VerilogSource;
  /** Exactly what the router gets. */
  readonly whole: string;
  /** The design's share of it. */
  readonly core: string;
}

/** Throws unless the netlists compute what their Verilog does. */
export type BoardCheck = (netlists: BoardNetlists) => Promise<NetlistCheck>;

const USUAL_SEEDS = 4;
const MOST_SEEDS = 1000;
const DSP_NOTE = 'nextpnr does not time the inside of a DSP, so leave some margin on the clock.';

function checkWhole(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new MillraceError('bad-option', `\`${name}\` must be a whole number from ${least} to ${most}, not ${value}.`);
}

export async function planBoard(design: Design, options: BitstreamOptions): Promise<BoardPlan> {
  const { inputs } = uartLayout(design);
  const board = await resolveBoard(options.board, design.device);
  const clock = boardClock(board, design.clockMHz);
  const { baud = board.baud, seed = 1, seeds = USUAL_SEEDS } = options;
  const fastest = Math.floor((clock.clockMHz * 1e6) / LEAST_CYCLES_PER_BIT);
  checkWhole('baud', baud, 300, fastest);
  checkWhole('seed', seed, 0, 2 ** 31 - MOST_SEEDS);
  const length = checkWhole('seeds', seeds, 1, MOST_SEEDS);
  const hasRoom = estimate(design).brams + inputs.length <= board.device.brams;
  const setup = { board, baud, ...clock, queueBytes: hasRoom ? QUEUE_BYTES.ram : QUEUE_BYTES.registers };
  const tried = Array.from({ length }, (_, index) => seed + index);
  return { design, ...setup, ...boardTop(design, setup), pcf: pinFile(board), seeds: tried };
}

async function checkFit(plan: BoardPlan, resources: Resources, netlist: string, options: BoardRun): Promise<number> {
  const { design, board, pcf } = plan;
  const refuse = (needs: string): MillraceError => {
    const message = `\`${design.top}\` and its bridge do not fit the ${board.device.name}: they need ${needs}.`;
    return new MillraceError('does-not-fit', message, { kind: 'failure' });
  };
  const shortage = shortageOf(resources, board.device);
  if (shortage) throw refuse(shortage);
  const { used, available } = await packNetlist(netlist, board.device, { ...options, pcf }).catch((error) => {
    const [, pin] = /does not have a pin named '(\w+)'/.exec(error?.message) ?? [];
    if (pin === undefined) throw error;
    throw new MillraceError(
      'bad-pins',
      `${board.name}: The ${board.device.name} has no pin ${pin}. Is that your device?`,
    );
  });
  if (used > available) throw refuse(`${used} logic cells of ${available}`);
  return used;
}

type Attempt = Routed & { readonly seed: number; readonly fmaxMHz: number };

/** The first attempt that meets the clock, or else the best. */
async function trySeeds(plan: BoardPlan, netlist: string, options: BoardRun): Promise<Attempt> {
  const { note } = options;
  const { board, clockMHz, pcf, seeds } = plan;
  let best: Attempt | undefined;
  for (const seed of seeds) {
    note?.(`Routing for ${clockMHz} MHz with the seed ${seed}...`);
    const inputs = [...partArguments(board.device), pcf, netlist, clockMHz, seed];
    try {
      const { fmaxMHz = 0, ...placed } = await cachedStep(
        { tool: 'nextpnr-ice40', kind: 'board-routing', inputs },
        options,
        () => routeNetlist(netlist, board.device, { ...options, clockMHz, seed, pcf }),
      );
      if (!best || fmaxMHz > best.fmaxMHz) best = { ...placed, fmaxMHz, seed };
      if (fmaxMHz >= clockMHz) break;
      note?.(`It reached ${fmaxMHz} MHz.`);
    } catch (error) {
      const isStuck = error instanceof MillraceError && error.code === 'routing-stuck';
      if (!isStuck || (!best && seed === seeds[seeds.length - 1])) throw error;
    }
  }
  return best as Attempt;
}

function missedTiming(
  { design, bridge, clockMHz, seeds }: BoardPlan,
  best: Attempt,
  mapped: YosysModule,
): MillraceError {
  const tried = seeds.length > 1 ? `the best of ${seeds.length} seeds` : 'its one seed';
  const lines = [
    `\`${design.top}\` misses its clock of ${clockMHz} MHz: ${tried} routed at ${best.fmaxMHz} MHz.`,
    describePath(tracePath(mapped, best, design.netlist, bridge)),
    'Lower the clock, put a register on that path, or try more seeds.',
  ];
  return new MillraceError('missed-timing', lines.join('\n'), { kind: 'failure' });
}

export async function makeBitstream(plan: BoardPlan, check: BoardCheck, options: BoardRun = {}): Promise<Bitstream> {
  const { design, board, top, clockMHz } = plan;
  const { signal, note } = options;
  const tools = await versionsOf(['yosys', 'nextpnr-ice40'], options);
  note?.(`Synthesising ${design.top} and its bridge for ${board.name}...`);
  const source = { top, verilog: `${plan.verilog}\n${design.verilog}`, sources: design.sources };
  const { cells, netlist: raw, part } = await mapDesign(source, board.device.family, { ...options, apart: design.top });
  const parsed = JSON.parse(raw);
  const mapped: YosysModule = parsed.modules[top];
  removeTiedCarries(mapped);
  clockIdleDsps(mapped);
  const netlist = JSON.stringify(parsed);
  const resources = countResources(board.device.family, cells);
  const logicCells = await checkFit(plan, resources, netlist, options);
  note?.('Simulating the netlist against the Verilog...');
  const netlistCheck = await check({ source, whole: netlist, core: part });

  const best = await trySeeds(plan, netlist, options);
  const { asc, lastCell: _, seed, ...timing } = best;
  const meetsTiming = best.fmaxMHz >= clockMHz;
  const notes = resources.dsps > 0 ? [DSP_NOTE] : [];
  const measured = { ...resources, cells, fits: true, tools, ...timing, logicCells, meetsTiming, netlistCheck, notes };
  if (!meetsTiming) return { seed, measured, failure: missedTiming(plan, best, mapped) };
  const { files } = await runWasmTool('icepack', ['routed.asc', 'routed.bin'], { 'routed.asc': asc }, { signal });
  return { seed, measured, bytes: files['routed.bin'] as Uint8Array };
}
