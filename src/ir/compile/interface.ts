import { STREAM_PROTOCOL } from '../../blocks/index.js';
import { type Design, type Module, type PortSpecs, portLeaves, type StreamPort, type Type } from '../../hdl/index.js';

/** How the items of a stream are arranged. Without one, a transfer is one item and there are no frames. */
export type StreamLayout = Partial<Pick<StreamPort, 'lanes' | 'shape' | 'frameGroup' | 'rate'>>;

/** Marks the ports through which a host loads a table. The table's depth follows. */
export const TABLE_PROTOCOL = 'table of ';

function protocolAt(specs: PortSpecs, path: readonly string[]): string | undefined {
  let spec: PortSpecs[string] | undefined;
  for (const key of path) spec = (spec?.kind === 'group' ? spec.members : specs)[key];
  return spec?.kind === 'group' ? spec.protocol : undefined;
}

const isStream = (specs: PortSpecs, path: readonly string[]): boolean => protocolAt(specs, path) === STREAM_PROTOCOL;
const isTable = (specs: PortSpecs, path: readonly string[]): boolean =>
  protocolAt(specs, path)?.startsWith(TABLE_PROTOCOL) ?? false;

/** A module's ports as tools see them: its streams, its tables, its other inputs as scalars, and its flags. */
export function interfaceOf(
  { ports: specs, netlist }: Module,
  layoutOf: (stream: string, direction: 'input' | 'output') => StreamLayout = () => ({}),
): Pick<Design, 'inputs' | 'outputs' | 'scalars' | 'tables' | 'flags'> {
  const leaves = portLeaves(specs).map(({ path, spec }, index) => ({
    ...spec,
    owner: path.slice(0, -1),
    member: path[path.length - 1],
    signal: netlist.ports[index].name,
  }));
  const streams = (direction: 'input' | 'output'): StreamPort[] =>
    leaves
      .filter((leaf) => leaf.member === 'data' && leaf.direction === direction && isStream(specs, leaf.owner))
      .map(({ owner, type: transfer, signal: data }) => {
        const name = owner[owner.length - 1];
        const { lanes = 1, shape, frameGroup, rate } = layoutOf(name, direction);
        const type: Type = lanes > 1 && transfer.kind === 'vector' ? transfer.element : transfer;
        const members = leaves.filter((leaf) => JSON.stringify(leaf.owner) === JSON.stringify(owner));
        const signals = Object.fromEntries(members.map(({ member, signal }) => [member, signal]));
        const group = frameGroup !== undefined && frameGroup > 1 && { frameGroup };
        return {
          name,
          type,
          lanes,
          shape,
          ...group,
          ...(rate && { rate }),
          signals: { ...signals, data, valid: signals.valid },
        };
      });
  const scalars = leaves
    .filter(({ direction, owner }) => direction === 'input' && !isStream(specs, owner) && !isTable(specs, owner))
    .map(({ member, type, signal }) => ({ name: member, type, signal }));
  const flags = leaves
    .filter(({ direction, owner, type }) => direction === 'output' && owner.length === 0 && type.width === 1)
    .map(({ member, type, signal }) => ({ name: member, type, signal }));
  const tables = leaves
    .filter(({ member, owner }) => member === 'data' && isTable(specs, owner))
    .map(({ owner, type }) => {
      const [write, address, data] = leaves
        .filter((leaf) => String(leaf.owner) === String(owner))
        .map(({ signal }) => signal);
      const depth = Number(protocolAt(specs, owner)?.slice(TABLE_PROTOCOL.length));
      return { name: owner[owner.length - 1], type, depth, signals: { write, address, data } };
    });
  return {
    inputs: streams('input'),
    outputs: streams('output'),
    scalars,
    ...(tables.length > 0 && { tables }),
    ...(flags.length > 0 && { flags }),
  };
}
