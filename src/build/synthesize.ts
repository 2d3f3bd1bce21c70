// `synthesize` is here and not in the toolchain because its netlist check needs the simulator, which is a later layer.
import { type FamilyName, SAFETY_FLAGS } from '../devices/index.js';
import { ABORT_SIGNAL, ANYTHING, BOOLEAN, checkOptions, optionsAmong, type Rules } from '../support/index.js';
import {
  type Measured,
  mapDesign,
  measureDesign,
  type SynthesisOptions,
  type Synthesizable,
  TOOLS,
} from '../toolchain/index.js';

/** The options of `synthesize`. */
export interface SynthesizeOptions extends SynthesisOptions {
  /** Also simulate the netlist against the Verilog, and fail if they differ. */
  readonly checkNetlist?: boolean;
}

const RULES: Rules<SynthesizeOptions> = {
  route: BOOLEAN,
  seed: ANYTHING,
  routingSeconds: ['a number above 0', (value) => typeof value === 'number' && value > 0],
  checkNetlist: BOOLEAN,
  cache: BOOLEAN,
  tools: TOOLS,
  signal: ABORT_SIGNAL,
};

/**
 * Measures a design's resources with Yosys, and on request its clock rate with nextpnr. Only routing refuses a design
 * that does not fit.
 * @param design What `compile` gave.
 * @param rest The options, such as `{ route: true, tools: 'native' }`.
 */
export async function synthesize(design: Synthesizable, ...rest: [options?: SynthesizeOptions]): Promise<Measured> {
  const options = optionsAmong('`synthesize`', rest, 'synthesize(design, { route })');
  checkOptions('`synthesize`', options, RULES);
  const measured = await measureDesign(design, options);
  if (!options.checkNetlist) return measured;
  const { checkNetlist } = await import('../../sim/index.js');
  const { family } = design.device;
  const { netlist } = await mapDesign(design, family, { ...options, faithful: true });
  const netlistCheck = await checkNetlist({ source: design, netlist, family }, options);
  return { ...measured, netlistCheck, notes: [...measured.notes, ...notesOn({ netlistCheck }, family)] };
}

/** Sentences on what a netlist check leaves out. */
export function notesOn({ netlistCheck }: Pick<Measured, 'netlistCheck'>, family: FamilyName): string[] {
  const { unchecked = [] } = netlistCheck ?? {};
  const flags = SAFETY_FLAGS[family];
  return [
    ...(flags ? [`The netlist that was checked is made with \`${flags}\`, and the counts without it.`] : []),
    ...unchecked.map((port) => `Some bits of \`${port}\` were never defined in the RTL, so they were not checked.`),
  ];
}
