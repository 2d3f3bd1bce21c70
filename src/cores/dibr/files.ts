// Images, depth maps and cameras in; the rendered view, its depth and its mask out.
import {
  allowReplacing,
  checkOutputPath,
  encodeYuv,
  type Image,
  isSameFile,
  isYuv,
  writeFileAtomically,
  writeImage,
} from '../../formats/index.js';
import type { Design, Workload } from '../../hdl/index.js';
import { MillraceError } from '../../support/index.js';
import type { FileAdapter, OpenFiles } from '../files.js';
import { psnrOf } from './host/reference.js';
import { type Rig, rigOf } from './host/rig.js';
import { dibrView, parametersFor, planOfDesign, workloadFor } from './host/workload.js';
import { openInputs, pathsByPort, type Reading, sceneOf } from './input/files.js';
import { parameters } from './parameters.js';

const OUTPUTS = { out: 'image', depth: 'depth', mask: 'mask' } as const;
const REPLACES: Readonly<Record<string, readonly string[]>> = {
  out: ['left', 'right'],
  depth: ['leftDepth', 'rightDepth'],
  mask: [],
};
/** The parameters on which the scene depends. */
const READING = [
  'width',
  'height',
  'sources',
  'target',
  'travel',
  'zNear',
  'zFar',
  'zeroDepth',
  'depthAxis',
  'cameraFormat',
  'frame',
];

interface Loaded {
  readonly rig: Rig;
  readonly truth?: Image;
  readonly frame: number;
  readonly notes: readonly string[];
}

/** What the levels of the rendered depth map mean. */
function describeLevels({ views, target }: Rig, high: boolean): string {
  const depthAt = (level: number): string => {
    const { far, step } = high ? target.scale : views[0].scale;
    return (1 / (far + step * (high ? 4 * level + 2 : level))).toPrecision(6);
  };
  return `Level 1 is at ${depthAt(1)} and 255 at ${depthAt(255)}, along the ${high ? "target's" : "sources'"} axis. 0 is a hole.`;
}

/** All of these are images, but a view may replace only a view, and a depth map only a depth map. */
function checkKinds(inputs: Readonly<Record<string, string>>, outputs: Readonly<Record<string, string>>): void {
  for (const [output, path] of Object.entries(outputs)) {
    for (const input of Object.keys(inputs).filter((port) => isSameFile(inputs[port], path))) {
      if (!REPLACES[output].includes(input)) {
        throw new MillraceError(
          'would-overwrite',
          `\`--out ${output}=${path}\` would replace the input \`${input}\`. Write somewhere else.`,
        );
      }
      if (isYuv(path)) allowReplacing(path);
    }
  }
}

export const sceneFiles: FileAdapter = async (inputFiles, outputFiles): Promise<OpenFiles> => {
  const outputs = pathsByPort(outputFiles, Object.keys(OUTPUTS), 'output');
  for (const path of Object.values(outputs)) if (!isYuv(path)) checkOutputPath(path);
  const inputs = await openInputs(inputFiles);
  checkKinds(inputs.paths, outputs);

  const load = (given: Reading): Loaded => {
    const notes: string[] = [];
    const note = (sentence: string): void => void notes.push(sentence);
    const { scene, ...rest } = sceneOf(inputs, given, note);
    return { ...rest, rig: rigOf(scene, note), notes };
  };
  // A sweep asks for the same scene at every point: as the user describes it, and as the design does.
  const known = new Map<string, Loaded>();
  const read = (given: Reading): Loaded => {
    const key = JSON.stringify(READING.map((name) => Reflect.get(given, name)));
    const loaded = known.get(key) ?? load(given);
    if (known.size >= 2 && !known.has(key)) known.clear();
    known.set(key, loaded);
    return loaded;
  };

  return {
    parameters(given: Reading): Reading {
      // Compiling says what is wrong with them.
      if (!parameters.strict().safeParse(given).success) return {};
      const { rig, frame } = read(given);
      return { target: rig.target.camera.name, frame, ...parametersFor(rig, given) };
    },
    async workload(design: Design, note): Promise<Workload> {
      const { rig, notes } = read(design.parameters);
      for (const sentence of notes) note(sentence);
      const plan = planOfDesign(design);
      if (outputs.depth) note(`${outputs.depth}: ${describeLevels(rig, plan.high)}`);
      return workloadFor(rig, plan, note);
    },
    async write(design, results): Promise<void> {
      const view = dibrView(design, results);
      for (const [port, part] of Object.entries(OUTPUTS)) {
        const path = outputs[port];
        if (path) await (isYuv(path) ? writeFileAtomically(path, encodeYuv(view[part])) : writeImage(path, view[part]));
      }
    },
    quality(design, results): Record<string, number> {
      const view = dibrView(design, results);
      const { truth } = read(design.parameters);
      const holes = (view.mask.data as Uint8Array).reduce((count, value) => count + Number(value === 0), 0);
      return { ...(truth && psnrOf(view, truth)), holes, misses: Number(results.misses[0]) };
    },
  };
};
