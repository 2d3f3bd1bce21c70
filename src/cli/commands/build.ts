import { attemptBuild, type BuildOptions, removeBitstream, synthesize } from '../../build/index.js';
import { estimate } from '../../estimator/index.js';
import { type Design, netLocator, type Workload, withPrefix } from '../../hdl/index.js';
import { type Built, type Parameters, type Settings, type Subject, subjectOf } from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import { describePath, type Measured, type Project, resolveBoard } from '../../toolchain/index.js';
import { backEnd } from '../container.js';
import { costReport } from '../cost-report.js';
import { type DesignFlags, portFiles, settingsOf } from '../settings.js';
import { figure, printWarnings, type Report, type Terminal } from '../terminal.js';
import { checkTablesGiven, readWorkload } from '../workload.js';

export interface BuildFlags extends DesignFlags {
  readonly out: string;
  readonly synth?: boolean;
  readonly route?: boolean;
  readonly checkNetlist?: boolean;
  readonly tools?: 'bundled' | 'native';
  readonly bitstream?: boolean;
  readonly board?: string;
  readonly baud?: number;
  readonly seed?: number;
  readonly seeds?: number;
  readonly project?: readonly Project[];
  readonly testbench?: boolean;
  readonly in?: readonly string[];
  readonly prefix?: string;
  readonly picture?: boolean;
}

function bitstreamOf({ bitstream, board, baud, seed, seeds }: BuildFlags): BuildOptions['bitstream'] {
  if (bitstream && board !== undefined) return { board, baud, seed, seeds };
  const refuse = (message: string): MillraceError => new MillraceError('bad-argument', message);
  if (bitstream) throw refuse('`--bitstream` needs `--board`: icebreaker, hx8k-breakout, or your own .pcf file.');
  if (baud !== undefined || seeds !== undefined) throw refuse('`--baud` and `--seeds` are for `--bitstream`.');
  return undefined;
}

/** A board supplies its device, and its oscillator as the clock. */
async function settingsFor(flags: BuildFlags): Promise<Settings> {
  const { parameters, target } = await settingsOf(flags);
  if (flags.board === undefined) return { parameters, target };
  const { device, oscillatorMHz } = await resolveBoard(flags.board, target.device);
  return { parameters, target: { device, clockMHz: target.clockMHz ?? oscillatorMHz } };
}

/** A clock that is out of reach fails before there is a design, but must not leave the last bitstream behind. */
async function elaborate(subject: Subject, settings: Settings, found: Parameters, flags: BuildFlags): Promise<Built> {
  try {
    return subject.build(settings, found);
  } catch (error) {
    if (flags.bitstream && error instanceof MillraceError && error.kind === 'failure') {
      const unclocked = async (): Promise<string> => {
        const { design } = subject.build({ ...settings, target: { device: settings.target.device } }, found);
        return withPrefix(design, flags.prefix ?? '').top;
      };
      const top = await unclocked().catch(() => undefined);
      if (top !== undefined) await removeBitstream(flags.out, top);
    }
    throw error;
  }
}

async function sampleFor({ design, scalars }: Built): Promise<Workload> {
  return { ...(await import('../../../sim/index.js')).sampleWorkload(design), ...scalars };
}

async function measure(
  design: Design,
  { route, seed, checkNetlist, tools = 'bundled' }: BuildFlags,
  { note, signal }: Terminal,
): Promise<Measured> {
  note(`${route ? 'Synthesising and routing' : 'Synthesising'} ${design.top} for the ${design.device.name}...`);
  return synthesize(design, { route, seed, checkNetlist, tools: await backEnd(tools), signal });
}

function failureOf(design: Design, measured: Measured | undefined): string | undefined {
  const { top, device, clockMHz } = design;
  if (measured?.fits === false) return `\`${top}\` does not fit the ${device.name}.`;
  if (measured?.meetsTiming !== false) return undefined;
  const verdict = `\`${top}\` misses its clock: it routed at ${figure(measured.fmaxMHz, 1)} MHz, not ${clockMHz}.`;
  return `${verdict} Try another --seed.\n${describePath((measured.criticalPath ?? []).map(netLocator(design)))}`;
}

export async function build(name: string, flags: BuildFlags, terminal: Terminal): Promise<Report> {
  const { note, signal } = terminal;
  const wanted = bitstreamOf(flags);
  const [subject, settings] = await Promise.all([subjectOf(name), settingsFor(flags)]);
  const inputs = flags.in && (await subject.files(portFiles(flags.in), []));
  const built = await elaborate(subject, settings, inputs?.parameters(settings.parameters) ?? {}, flags);
  const { workload, notes = [] } = (inputs && (await readWorkload(inputs, built, terminal))) ?? {};
  const cost = estimate(built.design, workload);
  const warnings = [...notes, ...printWarnings(terminal, built.design.warnings)];
  const tools = await backEnd(flags.tools ?? 'bundled');
  if (flags.testbench && workload) checkTablesGiven(built.design, workload);
  const testbench = flags.testbench && (workload ?? (await sampleFor(built)));
  const { design, top, files, changed, bitstream, ...attempt } = await attemptBuild(
    built.design,
    { out: flags.out, prefix: flags.prefix, testbench, projects: flags.project, bitstream: wanted, tools, signal },
    { note, files: flags.picture ? { '.dot': await built.picture() } : {} },
  );
  const measured =
    attempt.measured ??
    (flags.synth || flags.route || flags.checkNetlist ? await measure(design, flags, terminal) : undefined);
  for (const sentence of measured?.notes ?? []) note(`note: ${sentence}`);
  const paragraphs = [
    costReport(design, cost, measured),
    measured && `Measured with ${measured.tools}.`,
    measured?.netlistCheck &&
      `The netlist equals the Verilog over ${figure(measured.netlistCheck.cycles)} simulated cycles.`,
    wanted && 'The routed figures include the UART bridge, and the estimate does not.',
    bitstream &&
      `On ${bitstream.board} it runs at ${bitstream.clockMHz} MHz, and talks at ${figure(bitstream.baud)} baud.`,
    files.map((path) => `${changed.includes(path) ? 'Wrote    ' : 'Unchanged'} ${path}`).join('\n'),
  ];
  return {
    json: { top, files, changed, estimate: cost, measured, bitstream, warnings },
    text: paragraphs.filter(Boolean).join('\n\n'),
    failure: attempt.failure?.message ?? failureOf(design, measured),
  };
}
