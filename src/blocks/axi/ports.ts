import {
  bool,
  checkChoice,
  checkCount,
  group,
  input,
  type NumberType,
  output,
  type PortGroup,
  type PortSpec,
  type PortValues,
  uint,
  type Wire,
} from '../../hdl/index.js';
import {
  anyValues,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  checkSoleArgument,
  OURS,
  spreadable,
} from '../../support/index.js';
import type { RegisterMap } from './register-map.js';
import { checkPowerOfTwo } from './sizes.js';

export { checkPowerOfTwo, powerOfTwoFrom } from './sizes.js';

export const AXI_PROTOCOL = 'axi4';
export const AXI_LITE_PROTOCOL = 'axi4-lite';

export const AXI_OKAY = 0;
export const AXI_SLAVE_ERROR = 2;
export const AXI_INCREMENTING = 1;
/** No burst may cross a multiple of this many bytes. */
export const AXI_PAGE_BYTES = 4096;
/** The cycles of memory latency that cycle models assume, and that a simulation has by default. */
export const NOMINAL_LATENCY = 8;

type Specs<In extends string, Out extends string> = { readonly [K in In]: PortSpec<'input', NumberType> } & {
  readonly [K in Out]: PortSpec<'output', NumberType>;
};
type AddressField = 'addr' | 'len' | 'size' | 'burst' | 'cache' | 'prot' | 'valid';
type MasterSpecs = Specs<
  'awready' | 'wready' | 'bresp' | 'bvalid' | 'arready' | 'rdata' | 'rresp' | 'rlast' | 'rvalid',
  `${'aw' | 'ar'}${AddressField}` | 'wdata' | 'wstrb' | 'wlast' | 'wvalid' | 'bready' | 'rready'
>;
type LiteSpecs = Specs<
  'awaddr' | 'awvalid' | 'wdata' | 'wstrb' | 'wvalid' | 'bready' | 'araddr' | 'arvalid' | 'rready',
  'awready' | 'wready' | 'bresp' | 'bvalid' | 'arready' | 'rdata' | 'rresp' | 'rvalid' | 'irq'
>;

export type AxiMaster = PortGroup<MasterSpecs>;
export type AxiLiteSlave = PortGroup<LiteSpecs> & { readonly map: RegisterMap };
/** The ports of an `axiMaster`, as the module that has them sees them. */
export type AxiBus = PortValues<MasterSpecs, 'output'>;
export type AxiLiteBus = PortValues<LiteSpecs, 'output'>;

/** A design's `memoryPorts` have the last two. */
const MASTER_RULES = { ...anyValues('dataBits', 'addressBits'), name: OURS, signals: OURS };

/**
 * An AXI4 master: the ports `m_axi_NAME_awaddr` and so on. There are no IDs, so answers come in order.
 *
 * @param options - `dataBits`, a power of two from 8 to 1024, and `addressBits`, from 13 to 64. Both are 32 by default.
 */
export function axiMaster(
  options: {
    dataBits?: number;
    addressBits?: number;
  } = {},
  ...surplus: []
): AxiMaster {
  checkSoleArgument('`axiMaster`', surplus, 'axiMaster({ dataBits, addressBits })');
  checkOptions('`axiMaster`', options, MASTER_RULES);
  const { dataBits = 32, addressBits = 32 } = options;
  const data = uint(checkPowerOfTwo('`dataBits`', dataBits, 8, 1024));
  const address = uint(checkCount('`addressBits`', addressBits, 13, 64));
  return group(
    {
      awaddr: output(address),
      awlen: output(uint(8)),
      awsize: output(uint(3)),
      awburst: output(uint(2)),
      awcache: output(uint(4)),
      awprot: output(uint(3)),
      awvalid: output(bool),
      awready: input(bool),
      wdata: output(data),
      wstrb: output(uint(dataBits / 8)),
      wlast: output(bool),
      wvalid: output(bool),
      wready: input(bool),
      bresp: input(uint(2)),
      bvalid: input(bool),
      bready: output(bool),
      araddr: output(address),
      arlen: output(uint(8)),
      arsize: output(uint(3)),
      arburst: output(uint(2)),
      arcache: output(uint(4)),
      arprot: output(uint(3)),
      arvalid: output(bool),
      arready: input(bool),
      rdata: input(data),
      rresp: input(uint(2)),
      rlast: input(bool),
      rvalid: input(bool),
      rready: output(bool),
    },
    { nameOf: (port, member) => `m_axi_${port}_${member}`, protocol: AXI_PROTOCOL },
  );
}

/**
 * An AXI4-Lite slave of 32 bits: the ports `s_axi_NAME_awaddr` and so on, and `NAME_irq`, which is 1 while the status
 * is done. `registerFile` serves it.
 *
 * @param map - Its registers, from `registerMap`.
 */
export function axiLiteSlave(map: RegisterMap, ...surplus: []): AxiLiteSlave {
  checkSoleArgument('`axiLiteSlave`', surplus, 'axiLiteSlave(map)');
  checkArgument(
    'The map',
    map,
    ['what `registerMap` gives', (value) => Array.isArray(Object(value).registers)],
    'axiLiteSlave(registerMap({ settings, results }))',
  );
  const address = uint(map.addressBits);
  const ports = group(
    {
      awaddr: input(address),
      awvalid: input(bool),
      awready: output(bool),
      wdata: input(uint(32)),
      wstrb: input(uint(4)),
      wvalid: input(bool),
      wready: output(bool),
      bresp: output(uint(2)),
      bvalid: output(bool),
      bready: input(bool),
      araddr: input(address),
      arvalid: input(bool),
      arready: output(bool),
      rdata: output(uint(32)),
      rresp: output(uint(2)),
      rvalid: output(bool),
      rready: input(bool),
      irq: output(bool),
    },
    {
      nameOf: (port, member) => (member === 'irq' ? `${port}_irq` : `s_axi_${port}_${member}`),
      protocol: AXI_LITE_PROTOCOL,
    },
  );
  return spreadable({ ...ports, map }, ports.members);
}

const ADDRESS_FIELDS = ['addr', 'len', 'size', 'burst', 'cache', 'prot', 'valid'] as const;

/**
 * Ties off the half of an AXI4 master that is not used.
 *
 * @param bus - The module's `axiMaster` ports.
 * @param half - The unused half.
 */
export function tieOff(bus: AxiBus, half: 'read' | 'write', ...surplus: []): void {
  checkNoSurplus('`tieOff`', surplus, "tieOff(bus, 'read')");
  checkChoice('half of a bus', half, ['read', 'write']);
  const rest: Wire[] = half === 'read' ? [bus.rready] : [bus.wdata, bus.wstrb, bus.wlast, bus.wvalid, bus.bready];
  for (const field of ADDRESS_FIELDS) bus[`${half === 'read' ? 'ar' : 'aw'}${field}`].set(0);
  for (const wire of rest) wire.set(0);
}
