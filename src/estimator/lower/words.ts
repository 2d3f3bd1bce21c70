// The hierarchy as one numbered graph of words. Unlike `flatten`, this optimises nothing that Yosys would not.
import type { Memory, Net, Netlist, ReadPort, Register } from '../../hdl/index.js';

/** One instance in the flattened hierarchy. The node `id` of its module is the word `base + id`. */
export interface Placement {
  readonly module: Netlist;
  readonly path: string;
  readonly base: number;
  /** A number for each clock domain, by the module's name for it. */
  readonly domains: ReadonlyMap<string, number>;
}

/** What gives a source node its value. */
export type Driver =
  | { readonly kind: 'wire'; readonly from: number }
  | { readonly kind: 'register'; readonly register: Register }
  | { readonly kind: 'read'; readonly memory: Memory; readonly port: ReadPort };

const NOTHING: readonly number[] = [];

/** Every node of every instance, numbered in one sequence. Such a node is called a word. */
export class Words {
  readonly placements: Placement[] = [];
  readonly nets: Net[] = [];
  readonly owners: Placement[] = [];
  /** What gives each source its value. Inputs, and outputs of opaque instances, have nothing. */
  readonly drivers: (Driver | undefined)[] = [];
  /** The words that drive an output or a black box's input, each with the port's width. */
  readonly roots: { readonly word: number; readonly width: number }[] = [];
  /** The live words that use each word, once for each use. The outside is -1. */
  readonly users: number[][];
  /** Every live word, after all that it depends on. Words that depend on each other share a group. */
  readonly groups: number[][] = [];
  readonly domainCount: number;

  constructor(top: Netlist) {
    this.domainCount = top.domains.length;
    this.place(top, top.name, new Map(top.domains.map((domain, index) => [domain, index])));
    for (const { direction, node, type } of top.ports) {
      if (direction === 'output') this.roots.push({ word: node.id, width: type.width });
    }
    for (const placement of this.placements) this.placeInstances(placement);
    this.users = new Array(this.nets.length);
    this.order();
  }

  /** The word for a node of the module that `word` is in. */
  beside(word: number, node: Net): number {
    return this.owners[word].base + node.id;
  }

  registerAt(word: number): Register | undefined {
    const driver = this.drivers[word];
    return driver?.kind === 'register' ? driver.register : undefined;
  }

  /** The word that this one only renames or extends, or -1. */
  copyOf(word: number): number {
    const net = this.nets[word];
    const driver = this.drivers[word];
    const renames = net.op === 'slice' && net.params[0] === 0;
    const from = driver?.kind === 'wire' ? driver.from : renames ? this.beside(word, net.args[0]) : -1;
    if (from < 0) return -1;
    const { width, signed } = this.nets[from];
    return net.width > width || (net.width === width && net.signed === signed) ? from : -1;
  }

  original(word: number): number {
    let found = word;
    for (let from = this.copyOf(found); from >= 0; from = this.copyOf(found)) found = from;
    return found;
  }

  /** The one operator or register that uses a word, through any copies, or -1. */
  soleUser(word: number): number {
    for (let used = word; ; ) {
      const users = this.users[used];
      if (users.length !== 1 || users[0] < 0) return -1;
      if (this.copyOf(users[0]) < 0) return users[0];
      used = users[0];
    }
  }

  /** The words on which this one depends within a cycle. */
  operands(word: number): readonly number[] {
    const driver = this.drivers[word];
    const { op, args } = this.nets[word];
    if (driver?.kind === 'wire') return [driver.from];
    if (args.length === 0 || (op === 'source' && !driver)) return NOTHING;
    const { base } = this.owners[word];
    return args.map(({ id }) => base + id);
  }

  private dependencies(word: number): readonly number[] {
    const driver = this.drivers[word];
    if (!driver || driver.kind === 'wire') return this.operands(word);
    const { base } = this.owners[word];
    if (driver.kind === 'register') return [base + driver.register.next.id, base + driver.register.enable.id];
    const written = driver.memory.writes.flatMap(({ address, data, enables }) => [address, data, ...enables]);
    return [driver.port.address, driver.port.enable, ...written].map(({ id }) => base + id);
  }

  private place(module: Netlist, path: string, domains: Placement['domains']): Placement {
    const base = this.nets.length;
    const placement = { module, path, base, domains };
    this.placements.push(placement);
    for (const node of module.nodes) {
      this.nets.push(node);
      this.owners.push(placement);
      this.drivers.push(undefined);
    }
    for (const register of module.registers) this.drivers[base + register.node.id] = { kind: 'register', register };
    for (const memory of module.memories) {
      for (const port of memory.reads) this.drivers[base + port.data.id] = { kind: 'read', memory, port };
    }
    return placement;
  }

  private placeInstances({ module: parent, path, base, domains: known }: Placement): void {
    for (const { name, module, connections, domains } of parent.instances) {
      const numbers = new Map(module.domains.map((domain, index) => [domain, known.get(domains[index]) ?? 0]));
      const inner = module.opaque ? undefined : this.place(module, `${path}.${name}`, numbers);
      module.ports.forEach(({ direction, node, type }, index) => {
        const outside = base + connections[index].id;
        if (!inner) {
          if (direction === 'input') this.roots.push({ word: outside, width: type.width });
          return;
        }
        const [to, from] = direction === 'input' ? [inner.base + node.id, outside] : [outside, inner.base + node.id];
        if (this.nets[to].op === 'source') this.drivers[to] = { kind: 'wire', from };
      });
    }
  }

  /** Tarjan's strongly connected components, from the outputs back. */
  private order(): void {
    const { users, groups } = this;
    const DONE = this.nets.length + 1;
    const lowest = new Int32Array(this.nets.length);
    const open: number[] = [];
    const path: { word: number; needs: readonly number[]; next: number; number: number }[] = [];
    const reach = (word: number, user: number): void => {
      if (lowest[word] !== 0) {
        users[word].push(user);
        if (user >= 0) lowest[user] = Math.min(lowest[user], lowest[word]);
        return;
      }
      users[word] = [user];
      lowest[word] = open.push(word);
      path.push({ word, needs: this.dependencies(word), next: 0, number: open.length });
    };
    for (const root of this.roots) {
      reach(root.word, -1);
      while (path.length > 0) {
        const step = path[path.length - 1];
        if (step.next < step.needs.length) {
          reach(step.needs[step.next++], step.word);
          continue;
        }
        path.pop();
        if (lowest[step.word] === step.number) {
          const group = open.splice(step.number - 1);
          for (const word of group) lowest[word] = DONE;
          groups.push(group);
        } else {
          const { word: user } = path[path.length - 1];
          lowest[user] = Math.min(lowest[user], lowest[step.word]);
        }
      }
    }
  }
}
