// From the names of nets and cells after routing back to the lines that made them.
import { modulesOf, type Netlist, type NetOrigin, netLocator } from '../../hdl/index.js';
import type { YosysModule } from '../synthesis/yosys-json.js';
import { BRIDGE, CORE } from './top.js';

type Locator = (net: string) => NetOrigin | undefined;

/** One line for each step, under a heading. */
export function describePath(steps: readonly (NetOrigin | undefined)[]): string {
  const known = steps.flatMap((step) => step ?? []);
  const distinct = known.filter(({ name }, index) => name !== known[index - 1]?.name);
  const width = Math.max(0, ...distinct.map(({ name }) => name.length));
  const lines = distinct.map(({ name, location = '' }) => `\n  ${name.padEnd(width)}  ${location}`.trimEnd());
  return lines.length > 0 ? `The critical path:${lines.join('')}` : 'The critical path has no named signal.';
}

function boardLocator(core: Netlist, bridge: Netlist): Locator {
  const [inCore, inBridge] = [core, bridge].map((netlist) => netLocator({ netlist }));
  return (net) => {
    if (net.startsWith(`${CORE}.`)) return inCore(net.slice(CORE.length + 1));
    const origin = net.startsWith(`${BRIDGE}.`) ? inBridge(net.slice(BRIDGE.length + 1)) : undefined;
    return origin && { name: origin.name, location: '(in the UART bridge)' };
  };
}

/** The output of the flip-flop in one of nextpnr's logic cells, which is named after it or after its LUT. */
function registerIn({ cells }: YosysModule, packed: string): number | string | undefined {
  const cell = cells[packed.replace(/_(DFF)?LC$/, '')];
  const [result] = cell?.connections.O ?? [];
  const isFed = ({ connections }: YosysModule['cells'][string]): boolean => connections.D?.[0] === result;
  return (cell?.type === 'SB_LUT4' ? Object.values(cells).find(isFed) : cell)?.connections.Q?.[0];
}

/**
 * Yosys names a net that it made after any signal near it, which need not be on the path. So between the two ends,
 * only nets that are signals of the Verilog are given.
 */
export function tracePath(
  mapped: YosysModule,
  { criticalPath, lastCell = '' }: { readonly criticalPath: readonly string[]; readonly lastCell?: string },
  core: Netlist,
  bridge: Netlist,
): (NetOrigin | undefined)[] {
  const locate = boardLocator(core, bridge);
  const ports = new Set([...modulesOf(core), bridge].flatMap((module) => module.ports.map(({ name }) => name)));
  const named = Object.entries(mapped.netnames);
  const signalOn = (bit: number | string | undefined): NetOrigin | undefined => {
    const origins = named.flatMap(([name, { bits }]) => {
      const origin = typeof bit === 'number' && bits.includes(bit) ? locate(name) : undefined;
      return origin && name.endsWith(`.${origin.name}`) ? [{ name, origin }] : [];
    });
    // A signal that passes through ports has a name on each side, and its own says the most.
    const rank = ({ name }: (typeof origins)[number]): number =>
      2 * Number(name.startsWith(`${CORE}.`)) + Number(!ports.has(name.slice(name.lastIndexOf('.') + 1)));
    return origins.sort((a, b) => rank(b) - rank(a))[0]?.origin;
  };
  const bitOf = (net: string): number | string | undefined => {
    const [, name = net, index = 0] = Object.hasOwn(mapped.netnames, net) ? [] : (/^(.*)\[(\d+)\]$/.exec(net) ?? []);
    return mapped.netnames[name]?.bits[Number(index)];
  };
  const steps = criticalPath.map((net, index) => signalOn(bitOf(net)) ?? (index === 0 ? locate(net) : undefined));
  return [...steps, signalOn(registerIn(mapped, lastCell)) ?? locate(lastCell)];
}
