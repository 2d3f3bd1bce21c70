// The memory objects and registers of a design as data, and how their items lie in bytes.
import { stridesOf } from '../../src/blocks/index.js';
import {
  type ControlRegister,
  type Design,
  itemsIn,
  type MemoryObject,
  type PortData,
  type Scalar,
  type TablePort,
} from '../../src/hdl/index.js';
import { type Carrier, Packer } from './items.js';

export type Layout = Pick<MemoryObject, 'name' | 'type' | 'shape' | 'itemBytes' | 'strides'>;

export const isFilled = ({ direction }: MemoryObject): boolean => direction === 'input' || direction === 'inout';
export const isCollected = ({ direction }: MemoryObject): boolean => direction === 'output' || direction === 'inout';

const carrierOf = ({ name, type, shape = [1] }: Omit<Carrier, 'lanes'>): Carrier => ({ name, type, shape, lanes: 1 });

export const carrierOfTable = ({ name, type, depth }: TablePort): Carrier => carrierOf({ name, type, shape: [depth] });

export const filledBy = ({ memories = [] }: Design): Carrier[] => memories.filter(isFilled).map(carrierOf);
export const collectedFrom = ({ memories = [] }: Design): Carrier[] => memories.filter(isCollected).map(carrierOf);

/** The registers that take their values from the data. The others hold addresses, which the host chooses. */
export function settingsOf({ control, memories = [] }: Design): ControlRegister[] {
  const isAddress = (name: string): boolean => memories.some(({ address }) => address === name);
  return (control?.registers ?? []).filter(({ name, access }) => access === 'read-write' && !isAddress(name));
}

export function resultsOf({ control }: Design): Carrier[] {
  return (control?.registers ?? []).filter(({ access }) => access === 'read-only').map(carrierOf);
}

export const bytesOf = (words: Uint32Array): Uint8Array =>
  new Uint8Array(words.buffer, words.byteOffset, words.byteLength);

/** Calls `visit` for each byte that holds part of an item, with its place among packed items and in the layout. */
function eachByte(layout: Layout, packer: Packer, visit: (packed: number, laid: number) => void): void {
  const { type, shape, itemBytes, strides } = layout;
  const steps = stridesOf(shape);
  const used = Math.ceil(type.width / 8);
  for (let item = 0; item < packer.transfers; item++) {
    const start = strides
      ? strides.reduce((sum, stride, axis) => sum + stride * (Math.floor(item / steps[axis]) % shape[axis]), 0)
      : item * itemBytes;
    for (let byte = 0; byte < used; byte++) visit(4 * item * packer.piecesPerTransfer + byte, start + byte);
  }
}

function packerOf(layout: Layout): { packer: Packer; pieces: Uint32Array } {
  const packer = new Packer(carrierOf(layout), [itemsIn(layout.shape)]);
  return { packer, pieces: new Uint32Array(packer.transfers * packer.piecesPerTransfer) };
}

/** Writes one frame into `image`. Bytes that hold no part of an item stay as they are. */
export function layOut(layout: Layout, data: PortData | Scalar, image: Uint8Array): void {
  const { packer, pieces } = packerOf(layout);
  packer.pack(typeof data === 'object' ? data : [data], pieces, () => 0);
  const bytes = bytesOf(pieces);
  eachByte(layout, packer, (packed, laid) => {
    image[laid] = bytes[packed];
  });
}

export function gather(layout: Layout, image: Uint8Array): Scalar[] {
  const { packer, pieces } = packerOf(layout);
  const bytes = bytesOf(pieces);
  eachByte(layout, packer, (packed, laid) => {
    bytes[packed] = image[laid];
  });
  const data: Scalar[] = [];
  packer.unpack(pieces, data);
  return data;
}
