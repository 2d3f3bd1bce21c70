import { compile, dataflow, kernel, picture, uint } from 'millrace';
import { describe, expect, it } from 'vitest';
import { byte, mixer } from '../ir/compose/support.js';
import { bright, decimator, equaliser, lookUp, running } from '../support/stateful.js';

const outline = { name: 'mac', shape: [8], inputs: { a: byte, b: byte }, outputs: { y: uint(17), most: byte } };
const mac = kernel(outline, ({ a, b }, frame) => ({ y: a.mul(b).named('product').add(b), most: frame.max(a) }));
const headings = (dot) => [...dot.matchAll(/subgraph cluster_\d+ \{\n\s+label="(.*?)"/g)].map(([, heading]) => heading);

describe('a picture', () => {
  it('has a cluster for each stage of the pipeline that is built', () => {
    const counts = [20, 120].map((clockMHz) => {
      const { latency } = compile(mac, { clockMHz }).timing;
      expect(headings(picture(mac, { clockMHz }))).toEqual(
        Array.from({ length: latency }, (_, stage) => `Stage ${stage + 1}`),
      );
      return latency;
    });
    expect(counts[1]).toBeGreaterThan(counts[0]);
  });

  it("shows a sequencer's cycles and units, widths and reductions", () => {
    const dot = picture(mac, { schedule: 'seq' });
    expect(headings(dot)).toEqual(['Cycle 1', expect.stringMatching(/^Cycle \d+$/)]);
    expect(dot).toContain('label="product\\nmul\\nmul_unit"');
    expect(dot).toMatch(/n\d+ -> o0 \[label=" 16"\]/);
    expect(dot).toContain('r0 [label="max of a frame"');
    expect(dot).toContain('r0 -> o1 [label=" 8"]');
  });

  it("shows a graph's kernels and FIFOs", () => {
    const shape = [4, 30];
    const source = dataflow({ name: 'both', shape, inputs: { pixel: byte } }, ({ pixel }, graph) => {
      const a = graph.stage(mixer('below', shape, { offsets: [[1, 0]] }), { a: pixel }).y;
      return graph.stage(mixer('add', shape, { inputs: ['a', 'b'] }), { a, b: pixel });
    });
    const dot = picture(source, { lanes: 2 });
    expect(dot).toContain(`label="b\\nFIFO of ${compile(source, { lanes: 2 }).parameters.fifos['add.b']}"`);
    expect(dot).toContain('k0 [label="below\\nlatency');
    expect(dot).toContain('k1 -> o0 [label=" 16"]');
  });

  const idOf = (dot, label) => new RegExp(`(\\w+) \\[label="${label}`).exec(dot)?.[1];

  it('shows a state as an edge back to its earlier value', () => {
    const dot = picture(running);
    expect(dot).toMatch(new RegExp(`k0xn\\d+ -> ${idOf(dot, 'total_1_ago')} \\[style=dashed`));
    expect(dot).toMatch(/label="(\w+\\n)?add"/);
    expect(dot).toContain('label="Stage 1"');
  });

  it('shows tables and stored frames, and what reads and writes them', () => {
    const dot = picture(equaliser);
    const [bins, frame] = ['bins..table of 8', '\\w+..previous frame of 8 items'].map((label) => idOf(dot, label));
    for (const edge of [
      `${bins} -> ${idOf(dot, 'bins_read')} `,
      `-> ${bins} [style=dashed`,
      `-> ${frame} `,
      `${frame} -> `,
    ])
      expect(dot).toContain(edge);
    expect(picture(lookUp)).toMatch(/k0xh0 \[label="curve\\nthe host's table of 5".*k0xh0 -> k0xn\d+/s);
  });

  it('shows changes of rate', () => {
    expect(picture(decimator(16))).toContain('label="every 16\\nrate 1 to rate 1/16"');
    expect(picture(bright([4]))).toContain('label="where"');
  });

  it('keeps names as text', () => {
    const name = 'a"]; x [y=\\N &lt;\n';
    const source = kernel({ name, inputs: { [name]: byte }, outputs: { y: byte } }, (inputs) => ({ y: inputs[name] }));
    expect(picture(source)).toContain('n0 [label="a\\"]; x [y=\\\\N &amp;lt; ", shape');
    expect(() => picture({})).toThrow('A picture shows a kernel');
  });
});
