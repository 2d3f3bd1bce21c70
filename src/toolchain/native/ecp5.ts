// Routing an ECP5, which only a native nextpnr can do. This follows nextpnr's source, and has not been run against it.
import type { Device } from '../../devices/index.js';
import { ecp5Part } from '../projects/ecp5.js';
import { type RouteOptions, type Timing, timeRouting } from '../synthesis/nextpnr.js';
import { cachedStep, type StepOptions } from '../tools/steps.js';

const NOTES = [
  'Paths from and to the ports are not timed on an ECP5.',
  "Millrace's own tests have never run nextpnr-ecp5, so check this clock rate with `--project ecp5`.",
];

/** Unlike that for the iCE40, this nextpnr can route a design with no pins. */
export async function routeEcp5(
  netlist: string,
  device: Device,
  options: RouteOptions & StepOptions,
): Promise<Timing & { notes: string[] }> {
  const { part, packageName, speed } = ecp5Part(device);
  const args = [`--${part}`, '--package', packageName, '--speed', String(speed), '--out-of-context'];
  const inputs = [...args, netlist, options.seed ?? 1, options.clockMHz ?? ''];
  return cachedStep({ tool: 'nextpnr-ecp5', kind: 'routing', inputs }, options, async () => {
    const { timing } = await timeRouting('nextpnr-ecp5', args, { 'netlist.json': netlist }, options);
    return { ...timing, notes: NOTES };
  });
}
