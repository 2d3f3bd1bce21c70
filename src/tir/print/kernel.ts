import { bitsToIndex, encode, type Node, type Type, uint } from '../../hdl/index.js';
import type { CompileOptions } from '../../ir/index.js';
import { borderValueOf, gridOfShape, type Kernel, originOf, withOrigin } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import { TIR_VERSION } from '../source.js';
import { SPACES } from '../syntax.js';
import { spellName, spellString, spellType } from '../types.js';
import { block, Definitions, type Parameter, wrapped } from './function.js';
import { canSpell, Names, valueNote } from './listing.js';

/** What a launch adds to its kernel's text. */
export interface LaunchText {
  readonly settings: readonly string[];
  readonly definition: string;
  /** The stream object of each port that has one. */
  readonly streams: ReadonlyMap<string, string>;
}

/** A parameter of the kernel's function, and what `@main` passes for it. */
interface Argument extends Parameter {
  readonly passed: string;
}

const COUNTERS = ['ix', 'iy', 'iz', 'iu', 'iv', 'iw'];

function settingsOf(kernel: Kernel, { interval = 1 }: CompileOptions): string[] {
  const { name, shape, border } = kernel;
  return [
    `!tir.version = ${TIR_VERSION}`,
    `!tir.name = ${spellString(name)}`,
    ...(shape ? [`!tir.shape = [${shape.join(', ')}]`] : []),
    ...(border === 'constant' ? [] : [`!tir.border = "${border}"`]),
    ...(interval > 1 ? [`!tir.interval = ${interval}`] : []),
  ];
}

function borderNote(kernel: Kernel, input: string): string {
  const [type, value] = [kernel.inputs[input], borderValueOf(kernel, input)];
  if (value === undefined) return '';
  const bits = encode(type, value);
  if (canSpell(type, bits)) return valueNote('tir.border.value', type, bits);
  throw designError(
    'not-in-tir',
    `The border value of \`${input}\` has more digits than a fixed-point literal of TIR holds.`,
  );
}

/** Writes one kernel: its ports, its functions and `@main`. */
class KernelWriter {
  private readonly globals = new Names();
  private readonly locals = new Names();
  private readonly ports: string[] = [];
  private readonly streams: string[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly launchText: LaunchText | undefined,
  ) {
    for (const reserved of ['main', 'launch']) this.globals.claim(reserved);
  }

  write(options: CompileOptions): string {
    const { kernel, launchText } = this;
    const { lanes = 1, schedule = 'pipe' } = options;
    const inputs = [
      ...Object.entries(kernel.inputs).flatMap(([name, type]) => this.input(name, type)),
      ...Object.entries(kernel.scalars).map(([name, type]) => this.scalar(name, type)),
      ...this.counters(),
    ];
    const hostTables = new Map(
      Object.entries(kernel.tables ?? {}).map(([name, { length, element }]) => [
        name,
        this.port(name, `[${length} x ${spellType(element)}]`, '!"table"'),
      ]),
    );
    const outputs = Object.entries(kernel.outputs).map(([name, type], index) => {
      const isReduced = kernel.reduced.includes(name);
      const passed = this.port(name, spellType(type), this.streamNotes('ostream', name, isReduced ? 'FRAME' : 'CONT'));
      return {
        name,
        type,
        node: kernel.flow.outputs[index],
        grid: isReduced ? undefined : kernel.grids?.[index],
        passed,
      };
    });
    const all = [...inputs, ...outputs];
    const definitions = new Definitions(this.globals, { kernel, hostTables });
    const callee = definitions.function({ name: kernel.name, kind: schedule, inputs, outputs }, kernel.flow);
    const passed = all.map((argument) => argument.passed);
    let call = wrapped(`call ${callee}(`, passed, `) ${schedule}`, '      ');
    if (lanes > 1) {
      const scope = new Names();
      const names = all.map(({ name }) => spellName('%', scope.claim(name)));
      const replicator = spellName('@', this.globals.claim('lanes'));
      const heading = wrapped(
        `define void ${replicator}(`,
        all.map(({ type }, index) => `${spellType(type)} ${names[index]}`),
        ') par',
      );
      definitions.texts.push(
        block(heading, new Array(lanes).fill(wrapped(`call ${callee}(`, names, `) ${schedule}`, '      '))),
      );
      call = wrapped(`call ${replicator}(`, passed, ') par', '      ');
    }
    const sections = [
      [...settingsOf(kernel, options), ...(launchText?.settings ?? [])].join('\n'),
      ...(launchText ? [launchText.definition] : []),
      this.ports.join('\n'),
      ...definitions.texts,
      block('define void @main()', [...this.streams, call]),
    ];
    return `${sections.join('\n\n')}\n`;
  }

  private port(name: string, type: string, notes: string): string {
    const global = this.globals.claim(`main.${name}`);
    // A name that ends in a number could be taken for one lane of a stream.
    const naming = global !== `main.${name}` || /_\d{2,4}$/.test(name) ? ['!tir.name', `!${spellString(name)}`] : [];
    const spelt = spellName('@', global);
    this.ports.push([`${spelt} = addrSpace(${SPACES.port}) ${type}`, notes, ...naming].join(', '));
    return spelt;
  }

  private streamNotes(role: string, name: string, pattern: string): string {
    const stream = this.launchText?.streams.get(name);
    return [`!"${role}"`, `!"${pattern}"`, ...(stream === undefined ? [] : ['!0', `!${spellString(stream)}`])].join(
      ', ',
    );
  }

  private sources(matches: (origin: ReturnType<typeof originOf>) => boolean): Node[] {
    return this.kernel.flow.nodes.filter((node) => matches(originOf(node)));
  }

  private input(name: string, type: Type): Argument[] {
    const passed = this.port(
      name,
      spellType(type),
      this.streamNotes('istream', name, 'CONT') + borderNote(this.kernel, name),
    );
    return this.sources((origin) => origin?.kind === 'tap' && origin.input === name).map((node) => {
      const origin = originOf(node);
      const offset = origin?.kind === 'tap' ? origin.offset : [];
      if (offset.every((step) => step === 0)) return { name, type, node, passed };
      const own = this.locals.claim(node.name);
      const steps = offset.map((step) => `!${step > 0 ? '+' : ''}${step}`).join(', ');
      this.streams.push(`${spellName('%', own)} = ${spellType(type)} ${passed}, !tir.stream.offset, ${steps}`);
      return { name: own, type, node, passed: spellName('%', own) };
    });
  }

  private scalar(name: string, type: Type): Argument {
    const [node] = this.sources((origin) => origin?.kind === 'scalar' && origin.name === name);
    return { name, type, node, passed: this.port(name, spellType(type), '!"scalar"') };
  }

  /** A counter for each axis, from the innermost out to the last whose coordinate the kernel uses. */
  private counters(): Argument[] {
    const { shape = [] } = this.kernel;
    const { key } = gridOfShape(shape);
    const own = withOrigin(this.kernel.flow.nodes, 'index').filter(
      ([, index]) => !index.shape && (index.grid?.key ?? key) === key,
    );
    const nodes = shape.map((_, axis) => own.find(([, index]) => index.axis === axis)?.[0]).reverse();
    let inner = '';
    return nodes.slice(0, nodes.findLastIndex(Boolean) + 1).flatMap((node, depth) => {
      const size = shape[shape.length - 1 - depth];
      const type = uint(Math.max(1, bitsToIndex(size)));
      const name = this.locals.claim(node && !/^index\d$/.test(node.name ?? '') ? node.name : COUNTERS[depth]);
      const passed = spellName('%', name);
      this.streams.push(`${passed} = ${spellType(type)} 0, !"counter", !${size - 1}${inner}`);
      inner = `, !${spellString(`%${name}`)}`;
      return node ? [{ name, type, node, passed }] : [];
    });
  }
}

export function printKernel(kernel: Kernel, options: CompileOptions, launchText?: LaunchText): string {
  return new KernelWriter(kernel, launchText).write(options);
}
