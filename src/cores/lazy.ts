// Loads a core only when it is named. `index.ts` loads them all, which takes longer than an estimate does.
import type { cores } from './catalogue.js';
import type { Core } from './core.js';

export type { Core } from './core.js';
export { type FileAdapter, rasterFiles } from './files.js';

type Catalogue = typeof cores;

const LOADERS: { readonly [Name in keyof Catalogue]: () => Promise<Catalogue[Name]> } = {
  convolution: async () => (await import('./convolution/convolution.js')).convolution,
  sobel: async () => (await import('./sobel/sobel.js')).sobel,
  swim: async () => (await import('./swim/swim.js')).swim,
  'super-resolution': async () => (await import('./super-resolution/super-resolution.js')).superResolution,
  'gaussian-cones': async () => (await import('./gaussian-cones/gaussian-cones.js')).gaussianCones,
  chambolle: async () => (await import('./chambolle/chambolle.js')).chambolle,
  'union-retire': async () => (await import('./union-retire/union-retire.js')).unionRetire,
  'label-recycling': async () => (await import('./label-recycling/label-recycling.js')).labelRecycling,
  'linear-array': async () => (await import('./linear-array/linear-array.js')).linearArray,
  watershed: async () => (await import('./watershed/watershed.js')).watershed,
  relaxation: async () => (await import('./relaxation/relaxation.js')).relaxation,
  dibr: async () => (await import('./dibr/dibr.js')).dibr,
  'state-vector': async () => (await import('./state-vector/state-vector.js')).stateVector,
};

export const CORE_NAMES: readonly string[] = Object.keys(LOADERS);

/** Nothing if the catalogue has no such name. */
export async function loadCore(name: string): Promise<Core | undefined> {
  return CORE_NAMES.includes(name) ? ((await LOADERS[name as keyof Catalogue]()) as Core) : undefined;
}
