// The two schemes from the inside: their algorithms, what the tests' frames reach, and the proof.
import { compile, cores, simulate, testbench } from 'millrace';
import { describe, expect, it } from 'vitest';
import { backToBack, draw, hardFrames, noise, PATTERNS, TILE, tiled } from '../../../scripts/union-retire/images.js';
import { proveLists } from '../../../scripts/union-retire/list-proof.js';
import { checkEveryImage } from '../../../scripts/union-retire/models.js';
import { prove } from '../../../scripts/union-retire/proof.js';
import { runAlgorithm } from '../../../src/cores/union-retire/paper/algorithm.js';
import { stallsIn } from '../../../src/cores/union-retire/paper/timing.js';

const build = (parameters) => compile(cores['union-retire'], { bits: 1, ...parameters });

function walksIn(image: Uint8Array, width: number) {
  const walks = [];
  runAlgorithm(image, { width, connectivity: 8 }, { of: () => 0, combine: () => 0 }, (step) =>
    walks.push(...step.walks),
  );
  return walks;
}

/** Streams frames with no gap, and calls `watch` with a reader of signals in each cycle. */
function watched(design, pixels: Uint8Array, watch) {
  const bench = testbench(design).poke('objects.ready', 1);
  for (let next = 0, idle = 0; idle < 300; bench.step()) {
    bench.poke('pixel.valid', next < pixels.length).poke('pixel.data', pixels[next] ?? 0);
    watch((name) => bench.peek(name));
    if (next === pixels.length) idle++;
    else if (bench.peek('pixel.ready')) next++;
  }
  return bench;
}

it.each([8, 4] as const)('both algorithms equal flood fill on every small image, %i-connected', (connectivity) => {
  for (const width of [1, 2, 3, 4, 6]) expect(checkEveryImage(width, 12 / width, connectivity)).toBe(4096);
});

describe("the paper's scheme", () => {
  it("makes Figure 7's links", () => {
    const walks = walksIn(draw(11, 4, tiled('.....######/###.##.##.#/#..#.#.#..#/#..#...#..#')), 11);
    // The figure stops at the last pixel, before the links that close the last row.
    expect(
      walks
        .slice(0, -2)
        .map(({ nodes, to }) => `${nodes.join('/')}>${to}`)
        .join(' '),
    ).toBe('3>4 4>5 6>7 4>7 7>1 7>2 5>2 2>3 7/2>4 1>5 2/4>5 3>6 4>6');
  });

  it('passes a link on 383 times in the tile', () => {
    const walks = walksIn(draw(1920, 12, TILE), 1920);
    expect(walks.reduce((most, { nodes }) => Math.max(most, nodes.length - 1), 0)).toBe(383);
  });

  it("takes Figure 4's checkerboard, the paper's worst case, at one pixel a clock", async () => {
    const pixel = draw(11, 16, PATTERNS.checkerboard);
    const { ports } = await simulate(build({ width: 11, height: 16, links: 'paper' }), { pixel });
    expect(ports.inputs.pixel.last).toBe(pixel.length);
  });

  it('stalls on the tile, and counts those cycles', () => {
    const pixel = draw(60, 12, TILE);
    const stalls = watched(build({ width: 60, height: 12, links: 'paper' }), pixel, () => {}).peek('stalls');
    expect(stalls).toBeGreaterThan(pixel.length);
    expect(stalls).toBe(stallsIn(pixel, { width: 60, connectivity: 8 }));
  });
});

describe('coverage', () => {
  const pixel = backToBack([hardFrames(10, 6), noise(10, 6 * 150)]);
  const PATHS = {
    bounded: {
      'a head from the table': (at) => at('absorbs') && !at('heads_overtaken') && !at('heads_collided'),
      'a head being written': (at) => at('absorbs') && at('heads_overtaken'),
      'a head written as it was read': (at) => at('absorbs') && at('heads_collided') && !at('heads_overtaken'),
      'a link being written': (at) => at('joined') && at('next_overtaken'),
      'a link written as it was read': (at) =>
        (at('joined') || at('brings_more')) && at('next_collided') && !at('next_overtaken'),
      'a list kept within a stretch': (at) => at('joined') && !at('opens'),
      'a list kept for the next stretch': (at) => at('joined') && at('opens'),
      'a head with the index of another run': (at) => at('absorbs') && !at('empty') && at('head') === at('p'),
    },
    paper: {
      'an entry written as it was read': (at) => at('visits') && !at('visit_known_empty') && at('link_table_collided'),
      'an entry known to be empty': (at) => at('visit_links') && at('visit_known_empty'),
      'a link into the cache': (at) => at('visit_links') && at('cached') && at('visit_from') === at('p'),
      'a link that loads the cache': (at) => at('visit_links') && !at('cached') && at('visit_from') === at('p'),
      'a link passed on': (at) => at('passes_on'),
      'a full read queue': (at) => at('read_queue_valid'),
      'a full write queue': (at) => at('write_queue_1_valid'),
      'features written as they were read': (at) => at('loading') && at('data_table_collided'),
      'a run as wide as the row': (at) => at('loading') && at('reads_own_write') && at('ending'),
      'an heir that starts the next row': (at) => at('loading') && at('reads_own_write') && at('merging'),
      'a step in two halves': (at) => at('second_half'),
    },
  };

  it.each(['bounded', 'paper'])(
    '%s links meet every window in every place, and use every forwarding path',
    async (links) => {
      const design = build({ width: 10, height: 6, links });
      expect((await simulate(design, { pixel })).matchesModel).toBe(true);
      const [windows, unused] = [new Set(), new Set(Object.keys(PATHS[links]))];
      watched(design, pixel, (at) => {
        const place = at('ends_row') ? (at('row') === 5 ? 'frame' : 'row') : 'middle';
        if (at('valid') && !at('split')) windows.add(`${place} ${['a', 'b', 'c', 'd'].map(at)}`);
        for (const path of unused) if (PATHS[links][path](at)) unused.delete(path);
      });
      expect([windows.size, [...unused]]).toEqual([3 * 16, []]);
    },
  );
});

describe('the proof by reachable states', () => {
  it.each([8, 4] as const)('holds at width 2, %i-connected', (connectivity) => {
    expect(prove({ width: 2, connectivity, gaps: true, marked: true })).toBeGreaterThan(10_000);
  });

  it('holds for the software at width 6, where the states are counted by a Motzkin number', () => {
    expect(proveLists({ width: 6, connectivity: 4 })).toBe(127);
  });

  it('refutes a wrong design', () => {
    expect(() => proveLists({ width: 3, connectivity: 8 }, { width: 3, connectivity: 4 })).toThrow(/refuted/);
    expect(() => prove({ width: 2, connectivity: 8, built: 4, gaps: false, marked: false })).toThrow(/refuted/);
  });
});
