import type { Simulator } from '../../../sim/index.js';
import type { Design } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import { backEnd } from '../container.js';
import { checkOutputs } from '../originals.js';
import { portFiles, splitAssignment } from '../settings.js';
import { figure, printWarnings, type Report, type Terminal } from '../terminal.js';
import { checkTablesGiven, designWithData, type FileFlags } from '../workload.js';

export interface RunFlags extends FileFlags {
  readonly sim: Simulator;
  readonly stall?: number;
  readonly seed?: number;
  readonly frames?: number;
  readonly period?: readonly string[];
  readonly vcd?: string;
}

function clocksOf(periods: readonly string[]): Record<string, number> {
  const assigned = periods.map((each) => splitAssignment(each, '`--period` takes DOMAIN=NS'));
  const unfit = assigned.find(([, text]) => !(Number(text) > 0));
  if (unfit)
    throw new MillraceError('bad-argument', `\`--period\` takes nanoseconds above 0, not \`${unfit.join('=')}\`.`);
  return Object.fromEntries(assigned.map(([domain, text]) => [domain, Number(text)]));
}

/** The simulator's errors about data start with the port's name. The user knows it by a file or by `-p`. */
function withOrigin(error: unknown, { inputs, scalars, tables = [] }: Design, flags: RunFlags): unknown {
  if (!(error instanceof MillraceError) || error.kind !== 'input' || error.location) return error;
  const port = /^(?:The table )?`(\w+)`/.exec(error.message)?.[1];
  const files = portFiles(flags.in);
  const unnamed = [...inputs, ...tables].filter(({ name }) => !files.some((file) => file.port === name));
  const file = files.find((each) => (each.port ?? unnamed.shift()?.name) === port);
  const isParameter = [...scalars, ...(file ? [] : tables)].some(({ name }) => name === port);
  const origin = isParameter ? `-p ${port}` : file?.path;
  return port && origin ? new MillraceError(error.code, error.message, { location: origin, cause: error }) : error;
}

const RAN_ON: Readonly<Record<Simulator, string>> = {
  builtin: 'on the built-in simulator',
  verilator: 'under Verilator',
  model: 'by its cycle model',
};

export async function run(name: string, flags: RunFlags, terminal: Terminal): Promise<Report> {
  const { sim: simulator, stall, seed, frames, vcd } = flags;
  const { design, workload, files, notes } = await designWithData(name, flags, terminal);
  await checkOutputs(design, flags);
  const warnings = [...notes, ...printWarnings(terminal, design.warnings)];
  const unset = design.scalars.find((scalar) => !Object.hasOwn(workload, scalar.name));
  if (unset)
    throw new MillraceError(
      'missing-data',
      `The scalar \`${unset.name}\` needs a value: pass \`-p ${unset.name}=VALUE\`.`,
    );
  checkTablesGiven(design, workload);
  const simulate = await backEnd('simulate');
  const clocks = flags.period && clocksOf(flags.period);
  const options = {
    simulator,
    stall,
    seed,
    frames,
    clocks,
    vcd,
    check: 'report',
    typed: true,
    signal: terminal.signal,
  } as const;
  const {
    outputs,
    cycles,
    ports,
    flags: raised,
    mismatch,
    matchesModel = simulator === 'model' || null,
  } = await simulate(design, workload, options).catch((error) => {
    throw withOrigin(error, design, flags);
  });
  // A wrong result must not be left where a right one is expected.
  if (!mismatch) await files.write(design, outputs);
  const quality = mismatch ? undefined : files.quality?.(design, outputs);
  const verdict =
    matchesModel === null
      ? 'It has no model to compare with.'
      : `The output ${mismatch ? 'differs from' : 'matches'} the model.`;
  return {
    json: { top: design.top, simulator, cycles, matchesModel, mismatch, ports, flags: raised, quality, warnings },
    text: [
      `${design.top} took ${figure(cycles)} cycles ${RAN_ON[simulator]}.${simulator === 'model' ? '' : ` ${verdict}`}`,
      ...Object.entries(quality ?? {}).map(
        ([name, value]) => `${name}: ${Number.isInteger(value) ? value : Number(value.toPrecision(5))}`,
      ),
    ].join('\n'),
    failure: mismatch?.message,
  };
}
