import { synthesize } from '../../src/build/index.js';
import { cores } from '../../src/cores/index.js';
import type { Design } from '../../src/hdl/index.js';
import { compile } from '../../src/ir/index.js';

export interface Figures {
  readonly luts: number;
  readonly ffs: number;
  readonly brams: number;
  readonly fmaxMHz: number;
}

export interface Contest {
  readonly name: string;
  design(): Design;
  /** A hand-written core with the same features, as the same tools measured it. */
  readonly peer?: Figures & { readonly name: string };
  readonly target: string;
  meets(ours: Figures): boolean;
}

const FRAME = { device: 'ice40-hx8k', width: 640, height: 480, bits: 8, lanes: 1 } as const;
const SEEDS = [1, 2, 3];

export const CONTESTS: readonly Contest[] = [
  {
    name: 'Gaussian, ready/valid, replicate',
    design: () => compile(cores.convolution, { ...FRAME, border: 'replicate', clockMHz: 114 }),
    peer: { name: 'KujoJotaro99/SobelFilter conv2d_box', luts: 287, ffs: 157, brams: 6, fmaxMHz: 114 },
    target: '< 287 LUTs, < 6 RAMs, > 114 MHz',
    meets: ({ luts, brams, fmaxMHz }) => luts < 287 && brams < 6 && fmaxMHz > 114,
  },
  {
    name: 'Sobel, no ready, no border',
    design: () => compile(cores.sobel, { ...FRAME, border: 'none', backPressure: false, clockMHz: 146 }),
    peer: { name: 'bxinquan/zynqmp_cam_isp_demo vip_sobel', luts: 266, ffs: 227, brams: 4, fmaxMHz: 146 },
    target: '<= 266 LUTs, <= 4 RAMs, >= 146 MHz',
    meets: ({ luts, brams, fmaxMHz }) => luts <= 266 && brams <= 4 && fmaxMHz >= 146,
  },
  {
    name: 'Sobel, ready/valid, replicate',
    design: () => compile(cores.sobel, { ...FRAME, border: 'replicate', clockMHz: 130 }),
    target: '<= 400 LUTs, > 130 MHz',
    meets: ({ luts, fmaxMHz }) => luts <= 400 && fmaxMHz > 130,
  },
];

/** The routing whose clock is the median of the seeds. */
export async function measure(design: Design): Promise<Figures> {
  const routings: Figures[] = [];
  for (const seed of SEEDS) {
    const { luts, ffs, brams, fmaxMHz = 0 } = await synthesize(design, { route: true, seed });
    routings.push({ luts, ffs, brams, fmaxMHz });
  }
  return routings.sort((a, b) => a.fmaxMHz - b.fmaxMHz)[SEEDS.length >> 1];
}

export async function run(): Promise<void> {
  console.log(`One pixel a clock, 640 x 480 x 8 bits, routed on the HX8K; median of seeds ${SEEDS.join(', ')}.`);
  const row = ({ luts, ffs, brams, fmaxMHz }: Figures): object => ({
    LUTs: luts,
    'flip-flops': ffs,
    RAMs: brams,
    MHz: Number(fmaxMHz.toFixed(1)),
  });
  const table: Record<string, object> = {};
  for (const { name, design, peer, target, meets } of CONTESTS) {
    const ours = await measure(design());
    table[name] = { ...row(ours), target, met: meets(ours) };
    if (peer) table[`  hand-written: ${peer.name}`] = row(peer);
  }
  console.table(table);
  console.log("The peers' figures are on record from the same tools and seeds; they are not measured again here.");
}
