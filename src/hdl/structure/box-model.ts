// What the built-in simulator runs in place of a black box.
import { designError, locate, MillraceError, type Site } from '../../support/index.js';
import { decode, encode, type Plain } from '../language/encoding.js';
import type { Signal } from '../language/signal.js';
import { describeType, uint } from '../language/types.js';
import type { Netlist } from '../netlist/netlist.js';
import type { Module } from './builder.js';
import { module } from './module.js';
import { opaqueModule } from './opaque-module.js';
import { input, output, type PortLeaf, type PortSpecs, portLeaves } from './ports.js';
import type { Wire } from './wire.js';

/** A black box as a function of its inputs. Its result is all its outputs side by side, the first lowest. */
export interface BoxFunction {
  readonly name: string;
  /** Without the enable. */
  readonly inputs: readonly PortLeaf[];
  readonly outputs: readonly PortLeaf[];
  readonly enable: string | undefined;
  readonly site: Site;
}

export const packedWidth = (leaves: readonly PortLeaf[]): number =>
  leaves.reduce((bits, { spec }) => bits + spec.type.width, 0);

/** What lies at a port's path in nested objects. */
export function atPath<T>(values: unknown, { path }: Pick<PortLeaf, 'path'>): T {
  return path.reduce((outer, key) => Reflect.get(Object(outer), key), values) as T;
}

/** One value for each port, nested as the ports are. */
export function nested(leaves: readonly PortLeaf[], values: readonly unknown[]): Record<string, unknown> {
  const root: Record<string, unknown> = {};
  for (const [index, { path }] of leaves.entries()) {
    let outer = root;
    for (const key of path.slice(0, -1)) {
      outer[key] ??= {};
      outer = outer[key] as Record<string, unknown>;
    }
    outer[path[path.length - 1]] = values[index];
  }
  return root;
}

/** The outputs of a box, cut out of its packed result. */
export function unpackOutputs(outputs: readonly PortLeaf[], packed: Signal): Signal[] {
  return outputs.map(({ spec: { type } }, index) => {
    const low = packedWidth(outputs.slice(0, index));
    return packed.bits(low + type.width - 1, low).as(type);
  });
}

/** The user's model, on the bits of the ports. */
export function evaluatorOf(
  { name, inputs, outputs, site }: BoxFunction,
  model: (inputs: never) => unknown,
): (args: readonly bigint[]) => bigint {
  const encodeOutput = (results: unknown, leaf: PortLeaf): bigint => {
    const value = atPath<Plain | boolean | undefined>(results, leaf);
    if (value === undefined) throw new Error(`It gives no \`${leaf.path.join('.')}\`.`);
    return BigInt.asUintN(
      leaf.spec.type.width,
      encode(leaf.spec.type, typeof value === 'boolean' ? Number(value) : value),
    );
  };
  return (args) => {
    const values = inputs.map(({ spec }, index) => decode(spec.type, args[index]));
    try {
      const results = model(nested(inputs, values) as never);
      return outputs.reduceRight(
        (bits, leaf) => (bits << BigInt(leaf.spec.type.width)) | encodeOutput(results, leaf),
        0n,
      );
    } catch (cause) {
      const show = (value: Plain): string =>
        typeof value === 'object'
          ? JSON.stringify(value, (_, part) => (typeof part === 'bigint' ? String(part) : part))
          : String(value);
      const given = inputs.map(({ path }, index) => `${path.join('.')} = ${show(values[index])}`).join(', ');
      const { message = String(cause), location } = Object(cause) as Partial<MillraceError>;
      throw new MillraceError(
        'bad-model',
        `The model of \`${name}\` fails for ${given}. ${location ? message.slice(location.length + 2) : message} ` +
          'A model must take any input, because an idle pipeline holds junk.',
        { location: locate(site), cause },
      );
    }
  };
}

/** A call to `evaluate`, followed by `latency` registers. */
export function pipelineModel(
  box: BoxFunction,
  ports: PortSpecs,
  latency: number,
  evaluate: (args: readonly bigint[]) => bigint,
): Netlist {
  const { name, inputs, outputs, enable } = box;
  const operands = Object.fromEntries(inputs.map(({ spec }, index) => [`operand${index}`, input(spec.type)]));
  const positions = inputs.map((_, index) => index);
  const call: Module = opaqueModule({
    name,
    ports: { ...operands, result: output(uint(packedWidth(outputs))) },
    domains: [],
    feedthrough: [...inputs.map(() => []), positions],
    evaluate,
  });
  return module({ name, ports }, (m, io) => {
    const pins = m.instance('model', call) as Record<string, Wire>;
    for (const [index, leaf] of inputs.entries()) pins[`operand${index}`].set(atPath<Signal>(io, leaf));
    let result: Signal = pins.result;
    for (let stage = 1; stage <= latency; stage++)
      result = m.delay(`stage${stage}`, result, {
        enable: enable === undefined ? 1 : atPath<Signal>(io, { path: [enable] }),
      });
    for (const [index, value] of unpackOutputs(outputs, result).entries()) atPath<Wire>(io, outputs[index]).set(value);
  }).netlist;
}

/** A module that stands in for a box must have its ports, in its order, and no other clocks. */
export function checkedModuleModel(name: string, ports: PortSpecs, domains: readonly string[], model: Module): Netlist {
  const [wanted, given] = [ports, model.ports].map((specs) =>
    portLeaves(specs).map(({ path, spec }) => `${spec.direction} ${path.join('.')}: ${describeType(spec.type)}`),
  );
  const at = [...wanted, ...given].findIndex((_, index) => wanted[index] !== given[index]);
  if (at >= 0 || model.netlist.opaque) {
    const problem =
      at >= 0
        ? `It has ${given[at] ?? 'nothing'} where the box has ${wanted[at] ?? 'nothing'}.`
        : 'It is a black box itself.';
    throw designError(
      'bad-model',
      `The model of \`${name}\` must be a module with the same ports, in order. ${problem}`,
    );
  }
  const stray = model.netlist.domains.find((domain) => !domains.includes(domain));
  if (stray === undefined) return model.netlist;
  throw designError(
    'bad-model',
    `The model of \`${name}\` uses the clock domain \`${stray}\`, for which the box has no \`clock\`.`,
  );
}
