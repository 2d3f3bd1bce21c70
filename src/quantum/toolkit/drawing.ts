// A circuit in the usual notation, as SVG. `checkCircuit` allows no name that would need escaping.
import { checkSoleArgument, MillraceError } from '../../support/index.js';
import { checkCircuit, qubitsOf } from '../circuit/check.js';
import type { Circuit, GateName, Operation, Register } from '../circuit/circuit.js';
import { isStep, upTo } from './steps.js';

/** Browsers are slow to open more. */
const MOST_OPERATIONS = 50_000;
/** In pixels. */
const ROW = 32;
const LETTER = 7.3;
const BOX = 22;
const GAP = 8;

const STYLE =
  'path,circle,rect{stroke:#222;fill:none}.box{fill:#e8f0fb}.dot{fill:#222}.barrier{stroke-dasharray:3}' +
  'text{font:12px monospace;fill:#222;text-anchor:middle}.wire{text-anchor:end}.if{font-size:9px}';

const SYMBOLS: Readonly<Partial<Record<GateName, string>>> = { id: 'I', sdg: 'S†', tdg: 'T†', sx: 'V', sxdg: 'V†' };

const wireNames = (registers: readonly Register[]): string[] =>
  registers.flatMap(({ name, size }) => upTo(size).map((index) => (size === 1 ? name : `${name}[${index}]`)));

const rowOf = (qubit: number): number => ROW * (qubit + 1);
const widthOf = (text: string): number => 2 * Math.ceil(Math.max(BOX, LETTER * text.length + GAP) / 2);

/** The text in an operation's box. Those with a symbol of their own have none. */
function labelOf(operation: Operation, bitNames: readonly string[]): string {
  if (operation.kind === 'swap') return '';
  if (operation.kind === 'barrier') return operation.duration ? operation.duration.value + operation.duration.unit : '';
  if (operation.kind === 'measure') return `M→${bitNames[operation.bit]}`;
  if (operation.kind !== 'gate') return operation.kind;
  const { name, angles, controls } = operation;
  if (name === 'x' && controls?.length) return '';
  const shown = angles?.length ? `(${angles.map((angle) => Number(angle.toPrecision(3))).join(',')})` : '';
  return (SYMBOLS[name] ?? name[0].toUpperCase() + name.slice(1)) + shown;
}

function guardOf({ condition }: Operation): string {
  const tests: string[] = [];
  for (let part = condition; part; part = part.and) {
    tests.push(`${part.register}${part.mask === undefined ? '' : `∧${part.mask}`}=${part.value}`);
  }
  return tests.join(',');
}

function targetShape({ kind }: Operation, label: string, x: number, y: number): string {
  if (kind === 'barrier' && !label) return `<path class="barrier" d="M${x} ${y - ROW / 2}v${ROW}"/>`;
  if (kind === 'swap') return `<path d="M${x - 5} ${y - 5}l10 10m0 -10l-10 10"/>`;
  if (!label) return `<circle cx="${x}" cy="${y}" r="8"/><path d="M${x} ${y - 8}v16"/>`;
  const width = widthOf(label);
  const box = `<rect class="box" x="${x - width / 2}" y="${y - BOX / 2}" width="${width}" height="${BOX}"/>`;
  return `${box}<text x="${x}" y="${y + 4}">${label}</text>`;
}

interface Placed {
  readonly operation: Operation;
  readonly label: string;
  /** The first and last qubit that it crosses. */
  readonly top: number;
  readonly bottom: number;
}

function shapeOf({ operation, label, top, bottom }: Placed, x: number): string {
  const controls = (isStep(operation) && operation.controls) || [];
  const targets = qubitsOf(operation).slice(controls.length);
  const guard = guardOf(operation);
  return [
    isStep(operation) && bottom > top ? `<path d="M${x} ${rowOf(top)}V${rowOf(bottom)}"/>` : '',
    ...controls.map((qubit) => `<circle class="dot" cx="${x}" cy="${rowOf(qubit)}" r="3"/>`),
    ...targets.map((qubit) => targetShape(operation, label, x, rowOf(qubit))),
    guard && `<text class="if" x="${x}" y="${rowOf(bottom) + BOX / 2 + 8}">${guard}</text>`,
  ].join('');
}

/** Each operation goes in the first column where all that it crosses is free, and after the measurements it reads. */
function columnsOf(circuit: Circuit, qubits: number): Placed[][] {
  const bitNames = wireNames(circuit.bits);
  const columns: Placed[][] = [];
  const firstFree = new Uint32Array(qubits);
  let afterMeasurements = 0;
  for (const operation of circuit.operations) {
    const used = qubitsOf(operation).sort((one, other) => one - other);
    const [top, bottom] = [used[0], used[used.length - 1]];
    const earliest = operation.condition ? afterMeasurements : 0;
    const column = firstFree.subarray(top, bottom + 1).reduce((most, free) => Math.max(most, free), earliest);
    firstFree.fill(column + 1, top, bottom + 1);
    if (operation.kind === 'measure') afterMeasurements = Math.max(afterMeasurements, column + 1);
    columns[column] ??= [];
    columns[column].push({ operation, label: labelOf(operation, bitNames), top, bottom });
  }
  return columns;
}

/**
 * Draws a circuit, with qubit 0 at the top, and gives the text of an SVG file.
 *
 * @param circuit A circuit of up to 50,000 operations.
 */
export function drawCircuit(circuit: Circuit, ...surplus: []): string {
  checkSoleArgument('`drawCircuit`', surplus, 'drawCircuit(circuit)');
  const { length } = checkCircuit(circuit).operations;
  if (length > MOST_OPERATIONS) {
    throw new MillraceError('too-large', `A drawing shows up to ${MOST_OPERATIONS} operations, not ${length}.`);
  }
  const names = wireNames(circuit.qubits);
  const margin = names.reduce((most, name) => Math.max(most, widthOf(name)), 0) + GAP;
  let right = margin + GAP;
  const shapes = columnsOf(circuit, names.length).flatMap((column) => {
    const widths = column.flatMap(({ operation, label }) => [widthOf(label), widthOf(guardOf(operation))]);
    const width = widths.reduce((most, each) => Math.max(most, each));
    const x = right + width / 2;
    right += width + GAP;
    return column.map((placed) => shapeOf(placed, x));
  });
  const [width, height] = [right + GAP, rowOf(names.length)];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<title>A circuit of ${names.length} qubits and ${length} operations</title>`,
    `<style>${STYLE}</style>`,
    `<rect width="${width}" height="${height}" style="fill:#fff;stroke:none"/>`,
    ...names.map(
      (name, qubit) =>
        `<text class="wire" x="${margin - 4}" y="${rowOf(qubit) + 4}">${name}</text><path d="M${margin} ${rowOf(qubit)}H${right}"/>`,
    ),
    ...shapes,
    '</svg>\n',
  ].join('\n');
}
