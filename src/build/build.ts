// Gathers all that a build makes, and then stores all of it or nothing.
import { realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { writeFilesAtomically } from '../formats/index.js';
import { type Design, type Workload, withFatalAssertions, withPrefix, withVivadoAttributes } from '../hdl/index.js';
import { checkNoSurplus, MillraceError } from '../support/index.js';
import {
  type Bitstream,
  type BoardNetlists,
  type BoardPlan,
  type BoardRun,
  cHeaderOf,
  checkBlackBoxes,
  hdlFilesOf,
  type Measured,
  makeBitstream,
  manifestOf,
  type NetlistCheck,
  PROJECTS,
  type ProjectInputs,
  planBoard,
} from '../toolchain/index.js';
import { bitstreamName, boardRecord, hasStaleBitstream, recordName, removeBitstream } from './board-record.js';
import { type BuildOptions, checkBuildOptions } from './options.js';
import { notesOn } from './synthesize.js';

/** What `build` wrote. */
export interface Build {
  /** The top module, with the prefix. */
  readonly top: string;
  /** The path of every file, the design's Verilog first. */
  readonly files: readonly string[];
  /** The files that were written. The others had the right content already. */
  readonly changed: readonly string[];
  /** What the board will run at, and the seed that met that clock. */
  readonly bitstream?: {
    readonly board: string;
    readonly clockMHz: number;
    readonly baud: number;
    readonly seed: number;
  };
  /** The routed figures of a bitstream, with its UART bridge. */
  readonly measured?: Measured;
}

/** For the command line, which also shows the figures of a build that missed its clock. */
export interface Attempt extends Build {
  readonly design: Design;
  readonly failure?: MillraceError;
}

export interface Extras extends Pick<BoardRun, 'note'> {
  /** Further files, by what follows the top module's name in theirs. */
  readonly files?: Readonly<Record<string, string>>;
}

type File = readonly [name: string, content: string | Uint8Array];
type Contents = ReadonlyMap<string, File[1]>;

/** Only a testbench needs the simulators' folder loaded. */
async function testbenchFor(design: Design, data: true | Workload): Promise<ProjectInputs['testbench']> {
  const { sampleWorkload, standaloneTestbench } = await import('../../sim/index.js');
  return standaloneTestbench(design, data === true ? sampleWorkload(design) : data, hdlFilesOf(design));
}

async function textFiles(design: Design, { testbench: data, projects = [] }: BuildOptions): Promise<File[]> {
  const { top, sources = [] } = design;
  // A failed assertion must fail the testbench, and `$finish` would end it as a success.
  const { verilog } = data ? withFatalAssertions(design) : design;
  const testbench = data ? await testbenchFor(design, data) : undefined;
  return [
    [`${top}.v`, verilog],
    ...sources.map(({ name, text }): File => [name, text]),
    [`${top}.manifest.json`, manifestOf(design)],
    [`${top}.h`, cHeaderOf(design)],
    ...(testbench?.files ?? []),
    ...[...new Set(projects)].flatMap((project) => [...PROJECTS[project]({ design, testbench })]),
  ];
}

/** Refuses two files of one name. Case is ignored, as it is on some disks. */
function checkNames(names: readonly string[]): void {
  const lowered = names.map((name) => name.toLowerCase());
  const twice = names.find((_, index) => lowered.indexOf(lowered[index]) < index);
  if (twice === undefined) return;
  const remedy = "Rename the black box's file, or give the design a prefix.";
  throw new MillraceError('name-clash', `Two files of this build are named ${twice}. ${remedy}`);
}

/** Leaves out a file that would replace what it was made from, as when `out` holds the user's own sources. */
async function sparing(files: Contents, originals: readonly string[]): Promise<Contents> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => path);
  const [kept, targets] = await Promise.all(
    [originals, [...files.keys()]].map((paths) => Promise.all(paths.map(real))),
  );
  return new Map([...files].filter((_, index) => !kept.includes(targets[index])));
}

/** The UART is too slow to try the design well, so that is checked at its own ports first. */
async function checkBoard(
  plan: BoardPlan,
  { source, whole, core }: BoardNetlists,
  { signal }: BoardRun,
): Promise<NetlistCheck> {
  const { checkBoardNetlist, checkNetlist } = await import('../../sim/index.js');
  const { design, board, clockMHz, baud, idleInputs: idle } = plan;
  const { family } = board.device;
  const line = { design, idle, cyclesPerBit: (clockMHz * 1e6) / baud };
  const inner = await checkNetlist({ source: design, netlist: core, family }, { signal });
  const outer = await checkBoardNetlist({ source, netlist: whole, family }, line, { signal });
  return { cycles: inner.cycles + outer.cycles, unchecked: [...inner.unchecked, ...outer.unchecked] };
}

async function route(plan: BoardPlan, out: string, run: BoardRun): Promise<Bitstream> {
  const { design, board, clockMHz } = plan;
  if (design.clockMHz !== undefined && clockMHz < design.clockMHz) {
    run.note?.(`note: The nearest clock that ${board.name} can make below ${design.clockMHz} MHz is ${clockMHz} MHz.`);
  }
  let made: Bitstream | undefined;
  try {
    made = await makeBitstream(plan, (netlists) => checkBoard(plan, netlists, run), run);
    const { measured } = made;
    return {
      ...made,
      measured: { ...measured, notes: [...measured.notes, ...notesOn(measured, board.device.family)] },
    };
  } finally {
    // Whoever asked for a bitstream would take an old one for it.
    if (!made?.bytes) await removeBitstream(out, design.top);
  }
}

/** As `build`, but a missed clock is returned as `failure`, with the figures that were reached. */
export async function attemptBuild(given: Design, options: BuildOptions, extras: Extras = {}): Promise<Attempt> {
  if (!given?.netlist || !given.outputs) {
    throw new MillraceError(
      'bad-design',
      '`build` takes a design. Pass a kernel, a module or a core to `compile` first.',
    );
  }
  checkBuildOptions(options);
  const { out, prefix = '', projects = [], signal, tools } = options;
  signal?.throwIfAborted();
  const design = withPrefix(projects.includes('vivado') ? withVivadoAttributes(given) : given, prefix);
  const { top } = design;
  const plan = options.bitstream && (await planBoard(design, options.bitstream));
  const files = await textFiles(design, options);
  files.push(...Object.entries(extras.files ?? {}).map(([ending, text]): File => [top + ending, text]));
  if (plan) files.push([`${plan.top}.v`, plan.verilog], [`${top}.pcf`, plan.pcf]);
  checkNames(files.map(([name]) => name));
  await checkBlackBoxes(design, { signal, tools });

  const made = plan && (await route(plan, out, { note: extras.note, signal, tools }));
  const onBoard = plan &&
    made && {
      bitstream: { board: plan.board.name, clockMHz: plan.clockMHz, baud: plan.baud, seed: made.seed },
      measured: made.measured,
    };
  if (made?.failure) return { design, top, files: [], changed: [], measured: made.measured, failure: made.failure };
  if (plan && made?.bytes) files.push([recordName(top), boardRecord(plan, made)], [bitstreamName(top), made.bytes]);
  const paths = new Map(files.map(([name, content]) => [join(out, name), content]));
  if (await hasStaleBitstream(out, design)) await removeBitstream(out, top);
  const originals = [...(design.sources ?? []).map(({ path }) => path), options.bitstream?.board ?? []].flat();
  try {
    const changed = await writeFilesAtomically(await sparing(paths, originals));
    return { design, top, files: [...paths.keys()], changed, ...onBoard };
  } catch (error) {
    if (plan) await removeBitstream(out, top).catch(() => {});
    throw error;
  }
}

/**
 * Writes a design's Verilog, manifest and C header, and on request a testbench, vendor projects and a bitstream.
 * @param design What `compile` gave.
 * @param options The folder to write to, and what else to make.
 */
export async function build(design: Design, options: BuildOptions, ...surplus: []): Promise<Build> {
  checkNoSurplus('`build`', surplus, 'build(design, { out })');
  const { design: _, failure, ...result } = await attemptBuild(design, options);
  if (failure) throw failure;
  return result;
}
