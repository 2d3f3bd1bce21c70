import type { Kernel } from '../language/kernel.js';
import { addKernel } from './cut.js';
import { inputChannels, type Network, Setting, Wiring } from './network.js';

/** A kernel with states, rates or tables, as the network of its stages. */
export function networkOf(kernel: Kernel): Network {
  const { name, shape, scalars, tables = {} } = kernel;
  const wiring = new Wiring();
  const inputs = inputChannels(kernel.inputs, shape);
  const settings = settingsOf(kernel).map((setting) => [setting.name, setting] as const);
  const use = {
    name,
    options: {},
    inputs: new Map(inputs.map((each) => [each.port, each])),
    settings: new Map(settings),
    pulse: inputs[0],
  };
  const channels = addKernel(wiring, kernel, use);
  const outputs = Object.keys(kernel.outputs).map((port, index) => ({ name: port, port, channel: channels[index] }));
  return { name, shape, scalars, tables, inputs, stages: wiring.liveStages(outputs), outputs };
}

/** The scalars and the tables of an outline. */
export function settingsOf({ scalars = {}, tables = {} }: Partial<Pick<Kernel, 'scalars' | 'tables'>>): Setting[] {
  return [
    ...Object.entries(scalars).map(([name, type]) => new Setting(type, name)),
    ...Object.entries(tables).map(([name, type]) => new Setting(type, name, true)),
  ];
}
