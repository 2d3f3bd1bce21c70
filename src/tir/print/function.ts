import {
  contains,
  isOperation,
  type Node,
  type NumberType,
  rangeOf,
  rangeOfType,
  sameType,
  type Type,
  uint,
  walk,
} from '../../hdl/index.js';
import { type Dataflow, type Grid, originOf, outputOffsets, storageOf, withOrigin } from '../../ir/index.js';
import { designError, groupBy } from '../../support/index.js';
import type { FunctionKind } from '../syntax.js';
import { spellName, spellType } from '../types.js';
import { GridWriter } from './grids.js';
import { Listing, type Names, numberFor, spellValue } from './listing.js';
import { rangeNote, resize, type Spelling, spellOperation } from './node.js';
import { binaryPoints, type Points } from './points.js';
import { Storages, StorageWriter, type Surroundings } from './storage.js';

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
  readonly outputs: readonly (Parameter & { readonly node: Node; readonly grid?: Grid })[];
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

/** The nodes with their operands first. The value that a delay holds is its operand here, and needs no update. */
function inOrder(storages: Storages): Set<Node> {
  const ordered = new Set<Node>();
  const needs = (node: Node): readonly Node[] => {
    const delayed = storages.delayedBy(node);
    return delayed ? [delayed] : node.args;
  };
  for (const root of storages.flow.outputs) {
    const state = originOf(root)?.kind === 'update' && storageOf(root);
    if (state && storages.delays.has(state)) continue;
    walk(
      root,
      needs,
      (node) => ordered.has(node),
      (node) => void ordered.add(node),
    );
  }
  return ordered;
}

/** Writes functions, with the tables and further functions that they use. Equal ones are written once. */
export class Definitions {
  /** Each comes after those that it uses. */
  readonly texts: string[] = [];
  private readonly known = new Map<string, string>();

  constructor(
    private readonly globals: Names,
    private readonly around: Surroundings,
  ) {}

  /** Gives the function's name, with its sigil. */
  function(signature: Signature, flow: Dataflow): string {
    const { name, kind, inputs, outputs } = signature;
    const listing = new Listing();
    const names = [...inputs, ...outputs].map((parameter) => listing.local(parameter.name));
    for (const [index, { node, type }] of inputs.entries()) if (node) listing.bind(node, { name: names[index], type });
    const results = outputs.map((output, index) => ({ ...output, name: names[inputs.length + index] }));
    this.writeBody(listing, { ...signature, outputs: results }, new Storages(flow));
    const parameters = [...inputs, ...outputs].map(({ type }, index) => `${spellType(type)} ${names[index]}`);
    return this.share(name, (own) => block(wrapped(`define void ${own}(`, parameters, `) ${kind}`), listing.lines));
  }

  private writeBody(listing: Listing, signature: Signature, storages: Storages): void {
    const { kind, outputs } = signature;
    const points = this.pointsOf(signature, storages);
    const grids = new GridWriter(listing, this.around.kernel);
    const storage = new StorageWriter(listing, grids, storages, points, this.around);
    storage.declareAll();
    const written = new Set<string>();
    for (const node of inOrder(storages)) {
      if (node.op === 'const' || listing.viewsOf(node).length > 0 || storage.writeEffect(node)) continue;
      const point = points(node);
      const spelling = grids.spell(node, point) ?? storage.spell(node, point) ?? this.spell(listing, node, point, kind);
      grids.meet(node, storages.delayedBy(node) !== undefined);
      const results = outputs.filter((result) => result.node === node && !grids.isAstray(result.grid, [node]));
      const name = define(listing, node, spelling, results);
      grids.named(node, name);
      written.add(name);
    }
    for (const { node, type, name, grid } of outputs.filter((each) => !written.has(each.name))) {
      if (grids.isAstray(grid, [node])) listing.write(type, name, grids.along(grid, node, type));
      else listing.write(type, name, type.kind === 'number' ? resize(listing, node, type) : listing.cast(node, type));
    }
  }

  private pointsOf({ inputs, outputs }: Pick<Signature, 'inputs' | 'outputs'>, storages: Storages): Points {
    const { types, uses, copies } = storages.anchors(this.around.kernel);
    const typed = (parameters: readonly Parameter[]): [Node, Type][] =>
      parameters.flatMap(({ node, type }): [Node, Type][] => (node ? [[node, type]] : []));
    const anchors = { types: new Map([...types, ...typed(inputs)]), uses: [...uses, ...typed(outputs)], copies };
    const { nodes } = storages.flow;
    const points = binaryPoints(nodes, anchors);
    const results = this.resultTypes(nodes, points);
    return results.length > 0
      ? binaryPoints(nodes, { ...anchors, types: new Map([...anchors.types, ...results]) })
      : points;
  }

  /** The slices that are results of calls, each with the type that its function gives it. */
  private resultTypes(nodes: readonly Node[], points: Points): [Node, Type][] {
    const slices = groupBy(
      nodes.filter(({ op }) => op === 'slice'),
      ({ args }) => args[0],
    );
    return withOrigin(nodes, 'call').flatMap(([call, { body }]) => {
      const types = call.args.map((arg) => numberFor([arg], points(arg)));
      const offsets = outputOffsets(body);
      return this.parametersOf(body, types).outputs.flatMap(({ type }, index) =>
        (slices.get(call) ?? [])
          .filter(({ params, width }) => params[0] === offsets[index] && width === type.width)
          .map((slice): [Node, Type] => [slice, type]),
      );
    });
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

  private readonly table = (name: string | undefined, entries: readonly Node[], word: NumberType): string => {
    const type = `[${entries.length} x ${spellType(word)}]`;
    const values = entries.map(({ min }) => spellValue(word, min));
    return this.share(name ?? 'table', (own) => wrapped(`${own} = constant ${type} [`, values, ']', '  '));
  };

  private spell(listing: Listing, node: Node, point: number, within: FunctionKind): Spelling {
    const { op, args } = node;
    if (isOperation(op)) return spellOperation(listing, op, node, point, this.table);
    const origin = originOf(node);
    if (origin?.kind === 'black-box')
      throw designError('not-in-tir', `\`${node.name}\` is existing Verilog, which TIR text cannot hold.`, node.site);
    if (origin?.kind !== 'call') throw new Error(`The source \`${node.name}\` is not a parameter of its function.`);
    // Inside a block of logic, every function is built as logic.
    const kind = within === 'comb' ? within : origin.style;
    const types = args.map((arg) => numberFor([arg], listing.pointOf(arg)));
    const callee = this.function({ name: origin.name, kind, ...this.parametersOf(origin.body, types) }, origin.body);
    return { text: `call ${callee}(${args.map((arg, index) => listing.typed(arg, types[index])).join(', ')}) ${kind}` };
  }

  private parametersOf(body: Dataflow, types: readonly Type[]): Pick<Signature, 'inputs' | 'outputs'> {
    const inputs = body.inputs.map((node, index) => ({
      name: node.name ?? `arg${index}`,
      type: types[index],
      node: node.op === 'const' ? undefined : node,
    }));
    const points = this.pointsOf({ inputs, outputs: [] }, new Storages(body));
    const outputs = body.outputs.map((node, index) => ({
      name: body.outputs.length > 1 ? `result${index}` : 'result',
      type: node.width === 0 ? uint(0) : numberFor([node], points(node)),
      node,
    }));
    return { inputs, outputs };
  }
}

/** Writes a node's instruction, under the name of an output if it is just that. Gives the name. */
function define(listing: Listing, node: Node, spelling: Spelling, results: readonly Parameter[]): string {
  const { text, type, point, range, name = node.name } = spelling;
  const finish = (own: Type, instruction: string): string => {
    const isAnonymous = node.name === undefined || node.op === 'source';
    const result = results.find((each) => isAnonymous && sameType(each.type, own));
    const value = listing.write(own, result?.name ?? listing.local(name), instruction);
    listing.bind(node, value);
    return value.name;
  };
  if (!type) return finish(numberFor([node], point), text + (range ? rangeNote(node, range) : ''));
  if (contains(node, rangeOfType(type))) return finish(type, text);
  // Only some of a float's bits are used.
  const whole = listing.write(type, listing.local(undefined), text);
  const bits = listing.write(uint(type.width), listing.local(undefined), `bitcast ${spellType(type)} ${whole.name}`);
  return finish(numberFor([node]), `trunc ${spellType(bits.type)} ${bits.name}${rangeNote(node, rangeOf(node))}`);
}
