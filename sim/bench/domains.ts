import { type Design, domainsOfPorts, MAIN_DOMAIN } from '../../src/hdl/index.js';
import { MillraceError } from '../../src/support/index.js';
import { ControlHost } from '../axi/control-host.js';
import type { Agent } from './agent.js';

/** Each agent works in the clock domain of the ports that it serves. */
export function agentDomains({ netlist, control, memoryPorts = [], top }: Design): (agent: Agent) => string {
  const domains = domainsOfPorts(netlist);
  const domainOf = (pin = ''): string => domains.get(pin) ?? MAIN_DOMAIN;
  const masters = memoryPorts.map(({ signals }) => signals.awvalid);
  if (new Set(masters.map(domainOf)).size > 1) {
    throw new MillraceError(
      'bad-option',
      `The memory model has one clock, but the AXI4 masters of \`${top}\` are in several domains.`,
    );
  }
  return (agent) => domainOf(agent.pin ?? (agent instanceof ControlHost ? control?.signals.awvalid : masters[0]));
}
