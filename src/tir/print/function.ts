import { contains, isOperation, type Node, rangeOf, rangeOfType, sameType, type Type, uint } from '../../hdl/index.js';
import { type Dataflow, originOf } from '../../ir/index.js';
import { designError } from '../../support/index.js';
import type { FunctionKind } from '../syntax.js';
import { spellName, spellType } from '../types.js';
import { integerType, isInteger, Listing, type Names } from './listing.js';
import { operands, rangeNote, resize, type Spelling, spellOperation } from './node.js';

export interface Parameter {
  readonly name: string;
  readonly type: Type;
  /** Absent for an input that nothing reads. */
  readonly node: Node | undefined;
}

export interface Signature {
  readonly name: string;
  readonly kind: FunctionKind;
  readonly inputs: readonly Parameter[];
  readonly outputs: readonly (Parameter & { readonly node: Node })[];
}

const LINE_WIDTH = 110;

/** Items with commas between them, on as many lines as they need. */
export function wrapped(opening: string, items: readonly string[], closing: string, indent = '    '): string {
  const lines = [opening];
  items.forEach((item, index) => {
    const last = lines.length - 1;
    const piece = item + (index < items.length - 1 ? ',' : '');
    if (lines[last].length + piece.length >= LINE_WIDTH) lines.push(indent + piece);
    else lines[last] += (index > 0 ? ' ' : '') + piece;
  });
  return lines.join('\n') + closing;
}

export function block(heading: string, lines: readonly string[]): string {
  return `${heading} {\n${lines.map((line) => `  ${line}\n`).join('')}}`;
}

/** Writes functions, with the tables and further functions that they use. Equal ones are written once. */
export class Definitions {
  /** Each comes after those that it uses. */
  readonly texts: string[] = [];
  private readonly known = new Map<string, string>();

  constructor(private readonly globals: Names) {}

  /** Gives the function's name, with its sigil. */
  function({ name, kind, inputs, outputs }: Signature, nodes: readonly Node[]): string {
    const listing = new Listing();
    const names = [...inputs, ...outputs].map((parameter) => listing.local(parameter.name));
    for (const [index, { node, type }] of inputs.entries()) if (node) listing.bind(node, { name: names[index], type });
    const results = outputs.map((output, index) => ({ ...output, name: names[inputs.length + index] }));
    const written = new Set<string>();
    for (const node of nodes) {
      const spelling =
        node.op === 'const' || listing.viewsOf(node).length > 0 ? undefined : this.spell(listing, node, kind);
      if (spelling)
        written.add(
          define(
            listing,
            node,
            spelling,
            results.filter((result) => result.node === node),
          ),
        );
    }
    for (const { node, type, name: result } of results.filter((each) => !written.has(each.name))) {
      listing.write(type, result, isInteger(type) ? resize(listing, node, type) : listing.cast(node, type));
    }
    const parameters = [...inputs, ...outputs].map(({ type }, index) => `${spellType(type)} ${names[index]}`);
    return this.share(name, (own) => block(wrapped(`define void ${own}(`, parameters, `) ${kind}`), listing.lines));
  }

  private share(wanted: string, spell: (name: string) => string): string {
    const key = spell(wanted);
    const known = this.known.get(key);
    if (known) return known;
    const name = spellName('@', this.globals.claim(wanted));
    this.known.set(key, name);
    this.texts.push(spell(name));
    return name;
  }

  private readonly table = (name: string | undefined, entries: readonly Node[]): string => {
    const type = `[${entries.length} x ${spellType(integerType(entries))}]`;
    const values = entries.map(({ min }) => String(min));
    return this.share(name ?? 'table', (own) => wrapped(`${own} = constant ${type} [`, values, ']', '  '));
  };

  private spell(listing: Listing, node: Node, within: FunctionKind): Spelling {
    const { op, args } = node;
    if (isOperation(op)) return spellOperation(listing, op, node, this.table);
    const origin = originOf(node);
    if (origin?.kind === 'reduction') {
      return {
        text: `reduce ${origin.op === 'sum' ? 'add' : origin.op} ${args.map((arg) => operands(listing, [arg])).join(', ')}`,
      };
    }
    if (origin?.kind === 'black-box')
      throw designError('not-in-tir', `\`${node.name}\` is existing Verilog, which TIR text cannot hold.`, node.site);
    if (origin?.kind !== 'call') throw new Error(`The source \`${node.name}\` is not a parameter of its function.`);
    // Inside a block of logic, every function is built as logic.
    const kind = within === 'comb' ? within : origin.style;
    const callee = this.function(signatureOf(origin.name, kind, origin.body, args), origin.body.nodes);
    return { text: `call ${callee}(${args.map((arg) => listing.integer(arg)).join(', ')}) ${kind}` };
  }
}

function signatureOf(
  name: string,
  kind: FunctionKind,
  { inputs, outputs }: Dataflow,
  args: readonly Node[],
): Signature {
  return {
    name,
    kind,
    inputs: inputs.map((node, index) => ({
      name: node.name ?? `arg${index}`,
      type: integerType([args[index]]),
      node: node.op === 'const' ? undefined : node,
    })),
    outputs: outputs.map((node, index) => ({
      name: outputs.length > 1 ? `result${index}` : 'result',
      type: node.width === 0 ? uint(0) : integerType([node]),
      node,
    })),
  };
}

/** Writes a node's instruction, under the name of an output if it is just that. Gives the name. */
function define(listing: Listing, node: Node, { text, type, range }: Spelling, results: readonly Parameter[]): string {
  const finish = (own: Type, instruction: string): string => {
    const isAnonymous = node.name === undefined || node.op === 'source';
    const result = results.find((each) => isAnonymous && sameType(each.type, own));
    const value = listing.write(own, result?.name ?? listing.local(node.name), instruction);
    listing.bind(node, value);
    return value.name;
  };
  if (!type) return finish(integerType([node]), text + (range ? rangeNote(node, range) : ''));
  if (contains(node, rangeOfType(type))) return finish(type, text);
  // Only some of a float's bits are used.
  const whole = listing.write(type, listing.local(undefined), text);
  const bits = listing.write(uint(type.width), listing.local(undefined), `bitcast ${spellType(type)} ${whole.name}`);
  return finish(integerType([node]), `trunc ${spellType(bits.type)} ${bits.name}${rangeNote(node, rangeOf(node))}`);
}
