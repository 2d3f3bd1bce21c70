// A card before a wall, photographed from two sides. One generated core renders it from three poses between them.
import { type Camera, compile, cores, dibrView, dibrWorkload, type Scene, simulate, writeImage } from 'millrace';

const [width, height, focal] = [64, 48, 80];
const [CARD, WALL] = [4, 8];

function cameraAt(name: string, x: number, z = 0, degrees = 0): Camera {
  const [cos, sin] = [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180));
  return {
    name,
    intrinsics: [focal, 0, width / 2, 0, focal, height / 2, 0, 0, 1],
    rotation: [cos, 0, -sin, 0, 1, 0, sin, 0, cos],
    translation: [sin * z - cos * x, 0, -sin * x - cos * z],
  };
}

/** What a camera sees that looks straight ahead from `x`. Its depth map holds distances. */
function photograph(name: string, x: number): Scene['sources'][number] {
  const [data, depth] = [new Uint8Array(3 * width * height), new Float32Array(width * height)];
  for (let at = 0; at < depth.length; at++) {
    const [across, down] = [((at % width) - width / 2) / focal, (Math.floor(at / width) - height / 2) / focal];
    const onCard = Math.abs(x + across * CARD) < 0.5 && Math.abs(down * CARD) < 0.5;
    depth[at] = onCard ? CARD : WALL;
    data.set(onCard ? [230, 60, 40] : [40, 120 + 60 * Math.sin(6 * (x + across * WALL)), 200], 3 * at);
  }
  return { camera: cameraAt(name, x), image: { width, height, channels: 3, bits: 8, data }, depth };
}

const sources = [photograph('left', -0.4), photograph('right', 0.4)];
const design = compile(cores.dibr, { width, height, device: 'ecp5-45f' });

for (const target of [cameraAt('between', 0), cameraAt('closer', 0, 1), cameraAt('turned', 0, 0, 4)]) {
  const { outputs, cycles } = await simulate(design, dibrWorkload(design, { sources, target }));
  const { image } = dibrView(design, outputs);
  const middle = Array.from({ length: width }, (_, x) => image.data[3 * ((height / 2) * width + x)] > 200);
  console.log(
    `${target.name}: the card covers columns ${middle.indexOf(true)} to ${middle.lastIndexOf(true)}, after ${cycles} cycles`,
  );
  await writeImage(`${target.name}.png`, image);
}
