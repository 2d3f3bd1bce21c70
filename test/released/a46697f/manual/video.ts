import { compile, cores, simulate } from 'millrace';

const edges = compile(cores.sobel, { width: 1920, height: 1080, lanes: 2, resizable: true, video: true });
const pixel = [0, 0, 0, 9, 9, 9, 9, 0, 0, 0, 9, 9, 9, 9];
const { outputs, flags } = await simulate(edges, { pixel, frame_width: 7, frame_height: 2 });
console.log(outputs.out.slice(0, 7).join(), flags?.frame_error); // 0,0,36,36,0,0,0 false
