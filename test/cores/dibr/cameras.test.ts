import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseCameras, readCameras } from '../../../src/cores/dibr/cameras/index.js';
import { decodeData, encodeYuv, readYuv } from '../../../src/formats/index.js';
import { scratchFolder } from '../../support/files.js';

const NUMBERS = '100.5 0 20\n0 101 15\n0 0 1\n0 0\n0 -1 0 1.5\n1 0 0 2\n0 0 1 3\n';
const MATRICES = { intrinsics: [100.5, 0, 20, 0, 101, 15, 0, 0, 1], rotation: [0, -1, 0, 1, 0, 0, 0, 0, 1] };
const VSRS = `near\n${NUMBERS}\nfar\n${NUMBERS}`;
const MIDDLEBURY =
  'cam0=[50.5 0 20; 0 50.5 15; 0 0 1]\ncam1=[50.5 0 26; 0 50.5 15; 0 0 1]\ndoffs=6\nbaseline=100\nwidth=40\nheight=30\nndisp=9\n';
const rvs = (change = {}) => {
  const camera = {
    Name: 'v0',
    Position: [1, 2, 3],
    Rotation: [0, 0, 0],
    Focal: [100, 100],
    Principle_point: [20.5, 15.5],
  };
  return JSON.stringify({ cameras: [{ ...camera, ...change }] });
};

function save(name: string, content) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

describe('camera files', () => {
  it("takes the last column as MSR's translation, or as VSRS's centre", () => {
    expect(parseCameras(`3\n${NUMBERS}`)[3]).toEqual({
      name: '3',
      ...MATRICES,
      translation: [1.5, 2, 3],
      origin: 'bottom',
    });
    expect(parseCameras(VSRS).far).toEqual({ name: 'far', ...MATRICES, translation: [2, -1.5, -3] });
    expect(parseCameras(`3\n${NUMBERS}`, 'vsrs')[3].translation).toEqual([2, -1.5, -3]);
  });

  it("reads Middlebury's pair", () => {
    expect(parseCameras(MIDDLEBURY).cam1).toMatchObject({
      intrinsics: [50.5, 0, 26, 0, 50.5, 15, 0, 0, 1],
      translation: [-100, 0, 0],
      disparity: { scale: 5050, offset: 6 },
      width: 40,
      zeroDepth: 'unknown',
    });
  });

  it.each([
    ['forward, left and up', [0, 0, 0], [11, 3, 5], [10, -5]],
    ['yaw to the left', [90, 0, 0], [0, 12, 3], [10, 15]],
    ['pitch down', [0, 90, 0], [2, 2, -7], [20, 5]],
    ['roll to the right', [0, 0, 90], [11, 2, 4], [10, 15]],
    ['yaw, then pitch', [90, 90, 0], [1, 3, -7], [20, 5]],
  ])("follows RVS's axes: %s", (_, Rotation, point, pixel) => {
    const { intrinsics: k, rotation, translation } = parseCameras(rvs({ Rotation })).v0;
    const [x, y, z] = translation.map((start, row) =>
      point.reduce((sum, value, axis) => sum + value * rotation[3 * row + axis], start),
    );
    expect([k[2] + (k[0] * x) / z, k[5] + (k[4] * y) / z]).toEqual(pixel.map((value) => expect.closeTo(value)));
  });

  it('takes what RVS says of depth', () => {
    const depth = { Depth_range: [2, 9], HasInvalidDepth: false, BitDepthDepth: 10 };
    expect(parseCameras(rvs(depth)).v0).toMatchObject({ zNear: 2, zFar: 9, zeroDepth: 'far', depthBits: 10 });
  });

  it.each([
    ['UTF-16 and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['comments and tabs', (text) => `# rig\n\n${text.replaceAll(' ', '\t')}`],
    ['decimal commas', (text) => text.replaceAll('.', ',')],
    ['commas between numbers', (text) => text.replace(/(\d) /g, '$1, ')],
    ['a fourth row', (text) => text.replaceAll('0 0 1 3\n', '0 0 1 3\n0.0 0.0 0.0 1.0\n')],
  ])('gives the same cameras with %s', async (_, change) => {
    for (const text of [VSRS, MIDDLEBURY])
      expect(await readCameras(save('c.txt', change(text)))).toEqual(parseCameras(text));
  });

  it.each([
    ['', /It holds no camera/],
    [VSRS.slice(0, -4), /Line 10: the camera `far` has 21 numbers, but it takes 23/],
    [VSRS.replace('0 0\n', ''), /Line 9: number 22 of the camera `near` must be a finite number, not `far`/],
    [`0\n${NUMBERS.replace('0 0\n', '')}1\n${NUMBERS}`, /Line 9: the numbers of the camera `0` end in mid-line/],
    [VSRS.replace('101', 'NaN'), /Line 3: number 5 of the camera `near`/],
    [VSRS.replace('far', 'near').replace('101', '99'), /Line 10: the camera `near` is given twice, with different/],
    [`${NUMBERS}far\n${NUMBERS}`, /Line 1: expected a camera's name/],
    [NUMBERS, /Line 1: expected a camera's name/],
    [MIDDLEBURY.replace('0 0 1]', '0 1]'), /Line 1: `cam0` has 8 numbers/],
    [MIDDLEBURY.replace('baseline=100\n', ''), /It has no `baseline`/],
    [`${MIDDLEBURY}doffs=7`, /Line 8: `doffs` is given twice/],
    [rvs({ Focal: [1] }), /`cameras\[0\]\.Focal/],
    [rvs({ Projection: 'Equirectangular' }), /Only "Perspective"/],
    ['{\n"cameras": [}', /Line 2, column 13/],
  ])('names the file, the place and the cause: %#', async (text, message) => {
    await expect(readCameras(save('c.txt', text))).rejects.toThrow(new RegExp(`c\\.txt: .*${message.source}`));
  });
});

describe('PFM', () => {
  const floats = Buffer.from(Float32Array.of(3, Number.POSITIVE_INFINITY, 1, 2.5).buffer);
  const file = (header, body = floats) => Buffer.concat([Buffer.from(header), body]);

  it('has its bottom row first, in either byte order', async () => {
    const expected = { shape: [2, 2], channels: 1, data: Float32Array.of(1, 2.5, 3, Number.POSITIVE_INFINITY) };
    expect(await decodeData(file('Pf\n2 2\n-0.003922\n'))).toEqual(expected);
    expect(await decodeData(file('Pf\r\n2 2\r\n1.0\r\n', Buffer.from(floats).swap32()))).toEqual(expected);
  });

  it.each([
    ['Pf\n2 3\n-1\n', /cut short/],
    ['Pf\n2 1\n-1\n', /More follows/],
    ['Pf\n2 2\n0\n', /scale that is not 0/],
  ])('refuses %j', (header, message) => expect(decodeData(file(header))).rejects.toThrow(message));
});

describe('YUV', () => {
  const options = { width: 3, height: 1, frame: 0, channels: 3 } as const;

  it("has BT.601's red and white, at an odd size and in 10 bits", () => {
    const [samples, rgb] = [
      [81, 81, 235, 90, 128, 240, 128],
      [255, 0, 0, 255, 0, 0, 255, 255, 255],
    ];
    expect([...encodeYuv({ ...options, bits: 8, data: rgb })]).toEqual(samples);
    const files = [
      save('a.yuv', Uint8Array.from(samples)),
      save(
        'a_yuv420p10le.yuv',
        Uint16Array.from(samples, (value) => 4 * value),
      ),
    ];
    for (const path of files)
      expect(Array.from(readYuv(path, options).data)).toEqual(rgb.map((value) => expect.closeTo(value, -0.5)));
  });

  it('refuses a frame that is not there', () => {
    expect(() => readYuv(save('a.yuv', Buffer.alloc(14)), { ...options, frame: 2 })).toThrow(/has 2 frame\(s\)/);
    expect(() => readYuv(join(scratchFolder(), 'a.yuv'), options)).toThrow(/no such file/);
  });
});
