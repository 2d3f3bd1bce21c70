// Variants of a design for use in another project: prefixed names, Vivado attributes and fatal assertions.

import { designError } from '../support/index.js';
import { createDesign, type Design, type DesignParts } from './design.js';
import { mapModules } from './netlist/netlist.js';
import { legalName } from './verilog/names.js';
import { interfaceAttributes } from './verilog/vivado.js';

const PREFIX = /^(?=.{1,40}$)[A-Za-z](?:_?[A-Za-z0-9])*_?$/;

/** Copies a design's fields. `{ ...design }` would also emit its Verilog and find its warnings, which is slow. */
export function designParts(design: Design): DesignParts {
  const parts: Record<string, unknown> = {};
  for (const key in design) if (key !== 'verilog' && key !== 'warnings') parts[key] = Reflect.get(design, key);
  return parts as DesignParts;
}

/** The design with `prefix` before the name of every module that Millrace writes, so that two can share a project. */
export function withPrefix(design: Design, prefix: string): Design {
  if (!design?.netlist) throw designError('bad-design', '`withPrefix` takes a design, as `compile` gives it.');
  if (prefix === '') return design;
  if (typeof prefix !== 'string' || !PREFIX.test(prefix)) {
    throw designError(
      'bad-prefix',
      `A prefix is a letter and then letters, digits and single underscores, 40 at most, not ${JSON.stringify(prefix)}.`,
    );
  }
  const netlist = mapModules(design.netlist, (module) => {
    const name = legalName(prefix + module.name);
    return { ...module, name: module.ports.some((port) => port.name === name) ? `${name}_module` : name };
  });
  return createDesign({ ...designParts(design), netlist });
}

/** The design with the attributes from which Vivado's block designs learn its clocks, resets and buses. */
export function withVivadoAttributes(design: Design): Design {
  return createDesign({
    ...designParts(design),
    netlist: { ...design.netlist, attributes: interfaceAttributes(design) },
  });
}

/** The design whose failed assertions also give a simulator a non-zero exit status. */
export function withFatalAssertions(design: Design): Design {
  return createDesign({ ...designParts(design), netlist: { ...design.netlist, fatalAssertions: true } });
}
