import { locate, type Site } from '../../support/index.js';
import { modulesOf, type Netlist } from '../netlist/netlist.js';
import { emitVerilog } from './emit.js';
import type { ModuleWriter } from './module-writer.js';

export interface NetOrigin {
  /** The variable's path in the Verilog, such as `queue.stored`. */
  readonly name: string;
  /** The user's `file:line:column`. Inside one of Millrace's blocks, it is that of the nearest instance. */
  readonly location: string | undefined;
}

/** What the emitter calls the variables and the instances of a module. */
export type ModuleNames = Pick<ModuleWriter, 'labels' | 'variables' | 'sites'>;

/** Gives each module's names in the Verilog. Ask for the top module first: it is written with all those under it. */
export function verilogNames(): (module: Netlist) => ModuleNames {
  const writers = new Map<Netlist, ModuleWriter>();
  return (module) => {
    if (!writers.has(module) && !module.opaque) emitVerilog(module, [], writers);
    return writers.get(module) ?? { labels: new Map(), variables: () => [], sites: () => new Map() };
  };
}

/** The longest of `names` that `text` starts with, up to a place where synthesis may have added to it. */
function stemOf(text: string, names: ReadonlyMap<string, unknown>): string | undefined {
  let stem = /^\w*/.exec(text)?.[0] ?? '';
  while (stem && !names.has(stem)) stem = stem.slice(0, Math.max(0, stem.lastIndexOf('_')));
  return stem || undefined;
}

/**
 * Leads from the name of a net or cell in the flattened design back to the source. It takes names as Yosys and
 * nextpnr give them, such as `queue.stored_SB_DFF_Q_D[2]`, relative to the top module.
 */
export function netLocator({ netlist }: { readonly netlist: Netlist }): (net: string) => NetOrigin | undefined {
  const namesOf = verilogNames();
  const sites = new Map(
    modulesOf(netlist)
      .reverse()
      .map((module) => [module, namesOf(module).sites()]),
  );
  return (net) => {
    const steps = net.replace(/^(\$flatten)?\\/, '').split(/\.\\?/);
    const path: string[] = [];
    const enclosing: (Site | undefined)[] = [];
    let module = netlist;
    while (steps.length > 1) {
      const instance = namesOf(module).labels.get(steps[0]);
      if (!instance) break;
      path.push(...steps.splice(0, 1));
      enclosing.unshift(instance.site);
      module = instance.module;
    }
    const known = sites.get(module) ?? new Map<string, Site>();
    const stem = stemOf(steps[0], known);
    if (stem === undefined && path.length === 0) return undefined;
    const location = [known.get(stem ?? ''), ...enclosing].map(locate).find((each) => each !== undefined);
    return { name: [...path, ...(stem ? [stem] : [])].join('.'), location };
  };
}
