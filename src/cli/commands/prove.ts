import type { Monitor, ProveOptions } from '../../../sim/index.js';
import { loadUserModule, subjectOf, userCodeError } from '../../loader/index.js';
import { MillraceError } from '../../support/index.js';
import { backEnd } from '../container.js';
import { checkOutputs } from '../originals.js';
import { type DesignFlags, settingsOf } from '../settings.js';
import { printWarnings, type Report, type Terminal } from '../terminal.js';

export interface ProveFlags
  extends DesignFlags,
    Pick<ProveOptions, 'depth' | 'induction' | 'handshakes' | 'resetAnytime' | 'vcd'> {
  readonly monitor?: string;
  readonly tools?: 'bundled' | 'native';
}

async function monitorIn(path: string): Promise<Monitor> {
  const monitor = await loadUserModule(path);
  if (typeof monitor !== 'function')
    throw new MillraceError(
      'bad-argument',
      `${path}: Its default export must be a function, as in \`(m, { signal }) => { ... }\`.`,
    );
  return (m, probes) => {
    try {
      monitor(m, probes);
    } catch (error) {
      throw userCodeError(path, error);
    }
  };
}

export async function prove(name: string, flags: ProveFlags, terminal: Terminal): Promise<Report> {
  const { depth, induction, handshakes, resetAnytime, vcd } = flags;
  const { design } = (await subjectOf(name)).build(await settingsOf(flags));
  await checkOutputs(design, flags);
  const monitor = flags.monitor === undefined ? undefined : await monitorIn(flags.monitor);
  const options = {
    depth,
    induction,
    handshakes,
    resetAnytime,
    vcd,
    monitor,
    tools: await backEnd(flags.tools ?? 'bundled'),
    check: 'report',
    signal: terminal.signal,
  } as const;
  const { counterexample, ...proof } = await (await backEnd('prove'))(design, options);
  const failed = proof.failures.length > 0;
  const unreached = (proof.verdict === 'vacuous' ? [] : proof.unreached).map(({ location = design.top, message }) => ({
    code: 'assertion-unreached',
    message: `${location}: No run within the depth reaches this assertion: ${message}`,
  }));
  const warnings = printWarnings(terminal, [...design.warnings, ...unreached]);
  const waveform = vcd === undefined ? 'Pass `--vcd FILE` for its waveform.' : `Its waveform is in ${vcd}.`;
  return {
    json: { top: design.top, ...proof, ...(counterexample && { vcd }), warnings },
    text: `${design.top}: ${proof.verdict}.${failed ? '' : ` ${proof.message}`}`,
    failure: failed ? [proof.message, ...(counterexample ? [waveform] : [])].join('\n') : undefined,
  };
}
