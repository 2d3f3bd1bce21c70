import { modulesOf, type Netlist, topDomainsOf } from '../netlist/netlist.js';
import { foreignNamesOf } from '../netlist/opaque.js';
import { ModuleWriter, type Written } from './module-writer.js';
import { Namespace } from './names.js';
import { comment } from './text.js';

function comments(lines: readonly string[]): string {
  return lines.map((line) => `${comment(line)}\n`).join('');
}

/**
 * The whole hierarchy as Verilog-2005: the top module first, then one copy of each distinct module under it.
 * `header` is the comment that opens the file. `writers` gains the writer of each module.
 */
export function emitVerilog(
  top: Netlist,
  header: readonly string[] = [],
  writers?: Map<Netlist, ModuleWriter>,
): string {
  const modules = modulesOf(top);
  const moduleNames = new Namespace([top.name, ...modules.flatMap(foreignNamesOf)]);
  const written = new Map<Netlist, Written>();
  const byText = new Map<string, Written>();
  const writtenAs = (module: Netlist): Written => written.get(module) ?? { name: module.name, names: new Namespace() };
  const inner: string[] = [];
  for (const module of modules.filter((each) => each !== top && !each.opaque)) {
    const writer = new ModuleWriter(module, module.domains, writtenAs, top.fatalAssertions);
    writers?.set(module, writer);
    const text = writer.write();
    const key = `${module.name} ${text}`;
    let known = byText.get(key);
    if (!known) {
      known = { name: moduleNames.claim(module.name), names: writer.names };
      byText.set(key, known);
      inner.push(`${comments(module.description)}module ${known.name} ${text}`);
    }
    written.set(module, known);
  }
  const topWriter = new ModuleWriter(top, topDomainsOf(top), writtenAs, top.fatalAssertions);
  writers?.set(top, topWriter);
  const sections = [
    `${comments(header)}\`default_nettype none\n`,
    `${comments(top.description)}module ${top.name} ${topWriter.write()}`,
  ];
  if (inner.length > 0) {
    sections.push(
      '// The modules below share this file with the top module.\n// verilator lint_off DECLFILENAME\n',
      inner.reverse().join('\n'),
      '// verilator lint_on DECLFILENAME\n',
    );
  }
  return [...sections, '`default_nettype wire\n'].join('\n');
}
