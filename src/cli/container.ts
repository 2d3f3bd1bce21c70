import 'reflect-metadata';
import { container, type DependencyContainer, type InjectionToken } from 'tsyringe';
import type { prove, simulate } from '../../sim/index.js';
import type { BackEnds as SweepBackEnds } from '../explore/index.js';
import type { inspectTools, Toolset } from '../toolchain/index.js';

/** The replaceable back ends. Each is loaded when a command first asks for it. */
interface BackEnds {
  readonly prove: typeof prove;
  readonly simulate: typeof simulate;
  /** The two values of `--tools`. */
  readonly bundled: Toolset;
  readonly native: Toolset;
  readonly inspectTools: typeof inspectTools;
  readonly executor: SweepBackEnds['executor'];
}

const FACTORIES: { readonly [K in keyof BackEnds]: () => Promise<BackEnds[K]> } = {
  prove: async () => (await import('../../sim/index.js')).prove,
  simulate: async () => (await import('../../sim/index.js')).simulate,
  bundled: async () => (await import('../toolchain/index.js')).TOOLSETS.bundled,
  native: async () => (await import('../toolchain/index.js')).TOOLSETS.native,
  inspectTools: async () => (await import('../toolchain/index.js')).inspectTools,
  executor: async () => (await import('../explore/index.js')).OWN_BACK_ENDS.executor,
};

/** Factory providers, because injection by inferred type needs decorator metadata, which type stripping drops. */
function wire(): DependencyContainer {
  const wired = container.createChildContainer();
  for (const [token, useFactory] of Object.entries(FACTORIES)) {
    if (!container.isRegistered(token)) wired.register<unknown>(token, { useFactory });
  }
  return wired;
}

/** Resolves a back end. One that is registered in tsyringe's root container takes the place of ours. */
export function backEnd<K extends keyof BackEnds>(name: K): Promise<BackEnds[K]> {
  return wire().resolve(name as InjectionToken<Promise<BackEnds[K]>>);
}
