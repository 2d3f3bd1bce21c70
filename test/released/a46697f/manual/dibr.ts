import { compile, cores, dibrParameters, dibrView, dibrWorkload, simulate } from 'millrace';

const cameraAt = (name: string, x: number) => ({
  name,
  intrinsics: [8, 0, 2, 0, 8, 1, 0, 0, 1],
  rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  translation: [-x, 0, 0],
});
const image = { width: 4, height: 2, channels: 1, bits: 8, data: [10, 20, 30, 40, 10, 20, 30, 40] };
const depth = new Float32Array(8).fill(8);
const scene = { sources: [{ camera: cameraAt('left', 0), image, depth }], target: cameraAt('moved', 1) };

const design = compile(cores.dibr, dibrParameters(scene, { filter: false }));
const { outputs } = await simulate(design, dibrWorkload(design, scene));
console.log(Array.from(dibrView(design, outputs).mask.data).join()); // 255,255,255,0,255,255,255,0
