// From what Verilator prints back to the assertion in the user's source.
import { ASSERTION_PREFIX, type Instance, legalName, type Netlist } from '../../src/hdl/index.js';
import { type FailedAssertion, SUBJECT } from '../machine.js';

const REPORT = new RegExp(`${ASSERTION_PREFIX}(\\S+): (.*?)\\n- [^\\n]*:(\\d+): Verilog \\$finish`, 's');

/** The emitter adds a number to a name that is taken. */
function instanceCalled({ instances }: Netlist, label: string): Instance | undefined {
  const named = (wanted: string): Instance[] => instances.filter(({ name }) => legalName(name) === wanted);
  const [, stem = '', number = '1'] = /^(.*)_(\d+)$/.exec(label) ?? [];
  const namesakes = [...named(stem), ...named(`${stem}_`)];
  return named(label)[0] ?? namesakes[Number(number) - 1] ?? namesakes.at(-1);
}

/** How many assertions with the same message come before the one that finishes at `line`, in its module. */
function namesakesBefore(verilog: string, line: number): number {
  const lines = verilog.split('\n', line - 1);
  const report = lines.pop()?.trim();
  const start = lines.findLastIndex((text) => text.startsWith('module '));
  return lines.slice(start).filter((text) => text.trim() === report).length;
}

export function findAssertion(log: string, verilog: string, bench: Netlist, design: Netlist): FailedAssertion {
  const report = REPORT.exec(log);
  if (!report) return { message: `The Verilog ended the simulation. ${log.slice(-1000)}`.trim(), site: undefined };
  const [, scope, message, line] = report;
  const labels = scope.split('.');
  const path = labels.slice(labels.indexOf(bench.name) + 1);
  let module: Netlist | undefined = bench;
  const enclosing: Instance[] = [];
  for (const [depth, label] of path.entries()) {
    const instance: Instance | undefined = module && instanceCalled(module, label);
    if (instance) enclosing.push(instance);
    module = depth === 0 && label === SUBJECT ? design : instance?.module;
    path[depth] = instance?.name ?? label;
  }
  const assertions = module?.assertions ?? [];
  // The Verilog lists them domain by domain.
  const candidates = [...new Set(assertions.map(({ domain }) => domain))].flatMap((domain) =>
    assertions.filter((each) => each.domain === domain && each.message === message),
  );
  const { site, domain: local = '' } = candidates[namesakesBefore(verilog, Number(line))] ?? {};
  const domain = enclosing.reduceRight((inner, each) => each.domains[each.module.domains.indexOf(inner)], local);
  return { message: path.length > 0 ? `${message} (in ${path.join('.')})` : message, site, domain };
}
