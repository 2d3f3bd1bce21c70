import { join } from 'node:path';
import { estimate } from '../../estimator/index.js';
import { writeFileAtomically } from '../../formats/index.js';
import type { Design } from '../../hdl/index.js';
import type { Measured } from '../../toolchain/index.js';
import { costReport } from '../cost-report.js';
import { type DesignFlags, settingsOf } from '../settings.js';
import { subjectOf } from '../subject.js';
import { figure, type Report, type Terminal } from '../terminal.js';

export interface BuildFlags extends DesignFlags {
  readonly out: string;
  readonly synth?: boolean;
  readonly route?: boolean;
  readonly seed?: number;
  readonly picture?: boolean;
}

async function measure(design: Design, { route, seed }: BuildFlags, { note, signal }: Terminal): Promise<Measured> {
  const { backEnd } = await import('../container.js');
  note(`${route ? 'Synthesising and routing' : 'Synthesising'} ${design.top} for the ${design.device.name}...`);
  const measured = await (await backEnd('synthesize'))(design, { route, seed, signal });
  for (const sentence of measured.notes) note(`note: ${sentence}`);
  return measured;
}

function failureOf({ top, device, clockMHz }: Design, measured: Measured | undefined): string | undefined {
  if (measured?.fits === false) return `\`${top}\` does not fit the ${device.name}.`;
  if (measured?.meetsTiming !== false) return undefined;
  return `\`${top}\` misses its clock: it routed at ${figure(measured.fmaxMHz, 1)} MHz, not ${clockMHz}. Try another --seed.`;
}

export async function build(name: string, flags: BuildFlags, terminal: Terminal): Promise<Report> {
  const { design, picture } = (await subjectOf(name)).build(await settingsOf(flags));
  const cost = estimate(design);
  const contents = new Map([[join(flags.out, `${design.top}.v`), design.verilog]]);
  if (flags.picture) contents.set(join(flags.out, `${design.top}.dot`), picture());
  for (const [path, text] of contents) await writeFileAtomically(path, text);
  const files = [...contents.keys()];
  const measured = flags.synth || flags.route ? await measure(design, flags, terminal) : undefined;
  return {
    json: { top: design.top, files, estimate: cost, measured },
    text: `${costReport(design, cost, measured)}\n\nWrote ${files.join(' and ')}`,
    failure: failureOf(design, measured),
  };
}
