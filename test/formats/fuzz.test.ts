// Images, tables, OpenQASM and TIR are fuzzed beside their other tests.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { MillraceError } from 'millrace';
import { expect, it } from 'vitest';
import { readCameras, readViewConfiguration } from '../../src/cores/dibr/cameras/index.js';
import { readProblem } from '../../src/cores/relaxation/problems/index.js';
import { readText } from '../../src/formats/index.js';
import { parsePins } from '../../src/toolchain/board/pins.js';
import { ROOT, scratchFolder } from '../support/files.js';

const example = (name: string) => readFileSync(join(ROOT, 'examples/problems', name), 'utf8');
const problem = async (path: string) => (await readProblem(path))({ colours: 3 });
const MATRICES = '100.5 0 20\n0 101 15\n0 0 1\n0 0\n0 -1 0 1.5\n1 0 0 2\n0 0 1 3\n';
const RVS = {
  Name: 'v0',
  Position: [1, 2, 3],
  Rotation: [0, 9, 0],
  Focal: [9, 9],
  Principle_point: [2, 1],
  Depth_range: [2, 9],
};
const TROUBLE = [
  '',
  '\n',
  '"',
  '-1',
  '0',
  '0.5',
  '9e999',
  '4294967296',
  '99999999',
  'NaN',
  'null',
  '__proto__',
  'constructor',
];

it.each([
  ["MSR's cameras", readCameras, `3\n${MATRICES}4\n${MATRICES}`],
  ["VSRS's cameras", readCameras, `near\n${MATRICES}far\n${MATRICES}`],
  [
    "Middlebury's cameras",
    readCameras,
    'cam0=[50 0 20; 0 50 15; 0 0 1]\ncam1=[50 0 26; 0 50 15; 0 0 1]\ndoffs=6\nbaseline=9\n',
  ],
  ["RVS's cameras", readCameras, JSON.stringify({ cameras: [RVS] })],
  [
    "VSRS's settings",
    readViewConfiguration,
    'DepthType 1\nSourceWidth 64\nSourceHeight 48\nLeftNearestDepthValue 4\nLeftFarthestDepthValue 13\nLeftCameraName a\nVirtualCameraName b\n',
  ],
  ['a problem in JSON', problem, example('agreement.json')],
  ['a problem with names', problem, JSON.stringify(JSON.parse(example('regions.json')))],
  ['XCSP3', problem, example('stairs.xml')],
  ['DIMACS', problem, example('wheel.col')],
  [
    'pins',
    async (path) => parsePins(await readText(path)),
    'set_io clk 35\nset_io -pullup yes rx 6\nset_io tx 9\nset_frequency clk 12\n',
  ],
])('any damage to %s gives a result or a clear error', async (_, read, text) => {
  const path = join(scratchFolder(), 'input');
  writeFileSync(path, text);
  await read(path);
  const pieces = text.match(/\w+|\s+|./g);
  const edit = fc.tuple(fc.nat(pieces.length - 1), fc.oneof(fc.constantFrom(...TROUBLE), fc.constantFrom(...pieces)));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
    writeFileSync(path, Object.assign([...pieces], Object.fromEntries(edits)).join(''));
    await read(path).catch((error) => expect(error).toBeInstanceOf(MillraceError));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
