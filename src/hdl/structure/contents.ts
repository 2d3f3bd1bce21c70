import { designError } from '../../support/index.js';
import { isConstant, type Node } from '../graph/node.js';
import { assemble } from '../netlist/assemble.js';
import type { Assertion, Cover, Instance, Memory, Netlist, Parts, Register } from '../netlist/netlist.js';
import { Assignments, both, type Drive, FALSE, type Target } from './assignments.js';

/** A register whose next value comes from assignments. */
export interface AssignedRegister extends Omit<Register<Node>, 'node' | 'next'> {
  readonly target: Target;
}

/** A wire, and what to call it if it is left undriven. */
export interface DeclaredWire {
  readonly target: Target;
  readonly role: 'wire' | 'output' | 'instance input';
}

/** Everything that a module's body has declared so far. */
export class Contents {
  readonly assignments = new Assignments();
  readonly wires: DeclaredWire[] = [];
  readonly registers: (Register<Node> | AssignedRegister)[] = [];
  readonly memories: { finish(): Memory<Node> }[] = [];
  readonly instances: Instance<Node>[] = [];
  readonly assertions: Assertion<Node>[] = [];
  readonly covers: Cover<Node>[] = [];
  /** Sources that only stand for another value. */
  readonly aliases = new Map<Node, Node>();
  private readonly sources = new Set<Node>();

  own(source: Node): Node {
    this.sources.add(source);
    return source;
  }

  finish(outline: Pick<Parts<Node>, 'name' | 'description' | 'ports'>): Netlist {
    const memories = this.memories.map((memory) => memory.finish());
    const drives = this.assignments.finish();
    for (const wire of this.wires) this.aliases.set(wire.target.node, driverOf(wire, drives.get(wire.target)));
    const registers = this.registers.map((each) => ('target' in each ? complete(each, drives.get(each.target)) : each));
    const portWires = new Set(this.wires.filter(({ role }) => role !== 'wire').map(({ target }) => target.node));
    const { instances, assertions, covers } = this;
    return assemble(
      { ...outline, registers, memories, instances, assertions, covers },
      {
        alias: (source) => this.aliases.get(source),
        lendsName: (source) => !portWires.has(source),
        admit: (source) => this.admit(source, outline.name),
      },
    );
  }

  private admit(source: Node, module: string): void {
    if (this.sources.has(source)) return;
    const isCall = source.origin !== undefined && source.args.length > 0;
    const advice = isCall
      ? 'in a kernel. A module places hardware with `m.instance`.'
      : 'elsewhere. Pass it in through a port.';
    throw designError(
      'foreign-signal',
      `\`${source.name ?? 'A signal'}\` is used in \`${module}\`, but belongs ${advice}`,
      source.site,
    );
  }
}

function driverOf({ target: { node }, role }: DeclaredWire, drive: Drive | undefined): Node {
  if (drive && isConstant(drive.enable, 1n)) return drive.value;
  if (isConstant(node)) return FALSE;
  const problem = drive
    ? 'is not driven on every path. Set a default before the `when`, or add an `otherwise`.'
    : 'is never driven. Give it a value with `.set()`.';
  throw designError('undriven', `The ${role} \`${node.name}\` ${problem}`, node.site);
}

function complete(
  { target, enable, reset, domain, section, initial, crossing }: AssignedRegister,
  drive: Drive | undefined,
): Register<Node> {
  const { node } = target;
  if (!drive && reset === undefined && initial === undefined && !isConstant(node)) {
    throw designError(
      'undriven',
      `The register \`${node.name}\` is never driven. Give it a value with \`.set()\`.`,
      node.site,
    );
  }
  const next = drive?.value ?? node;
  return { node, next, enable: both(enable, drive?.enable ?? FALSE), reset, domain, section, initial, crossing };
}
