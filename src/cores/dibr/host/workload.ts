// What a host does around a run: it sizes the core, fills the registers, and unpacks the result.
import type { Image } from '../../../formats/index.js';
import type { Design, PortData, Workload } from '../../../hdl/index.js';
import {
  anyValues,
  checkArgument,
  checkNoSurplus,
  checkOptions,
  FUNCTION,
  MillraceError,
  optionsAmong,
  wholeNumber,
} from '../../../support/index.js';
import { type Parameters, parameters } from '../parameters.js';
import { coefficientName, type DibrPlan, type Projection, planOf, TERMS, WEIGHT_BITS } from '../plan.js';
import { coefficientsOf, isAffine, overflowOf, positionError } from './coefficients.js';
import type { Note } from './depth.js';
import { centreOf, type Row } from './geometry.js';
import { checkScene, type Rig, rigOf, type Scene, type View } from './rig.js';

/** In pixels: the error that derived widths keep within, and that above which the user is told. */
const TOLERANCE = { derived: 1 / 16, noted: 1 / 8 };
const MOST = { fractionBits: 20, integerBits: 10 };

const projectionsOf = ({ high, warp, back }: DibrPlan): Projection[] => (high ? [warp, back] : [warp]);

/** Every mapping that the core will compute, with its coefficients. */
function fitted({ views }: Rig, plan: DibrPlan): { view: View; projection: Projection; rows: Row[] }[] {
  return views.flatMap((view) =>
    projectionsOf(plan).map((projection) => ({
      view,
      projection,
      rows: coefficientsOf(view[projection.direction], projection, plan),
    })),
  );
}

export function worstError(rig: Rig, plan: DibrPlan): number {
  const errors = fitted(rig, plan).map(({ view, projection, rows }) =>
    positionError(view[projection.direction], rows, projection, plan),
  );
  return Math.max(...errors);
}

export function parametersFor(rig: Rig, given: Partial<Parameters>): Partial<Parameters> {
  const { width, height, views } = rig;
  const projection = views.every(({ warp }) => isAffine(warp, rig)) ? 'affine' : 'perspective';
  const found = { width, height, sources: views.map(({ camera }) => camera.name), projection, ...given } as const;
  const parsed = parameters.safeParse(found);
  // Compiling says what is wrong with them.
  if (!parsed.success || found.projection === 'paper') return found;
  let fractionBits = given.fractionBits ?? 0;
  const planWith = (integerBits: number): DibrPlan =>
    planOf({ ...parsed.data, width, height, fractionBits, integerBits });
  while (given.fractionBits === undefined && fractionBits < MOST.fractionBits) {
    if (worstError(rig, planWith(MOST.integerBits)) < TOLERANCE.derived) break;
    fractionBits++;
  }
  const lacks = fitted(rig, planWith(2)).map(({ projection: each, rows }) => overflowOf(rows, each, rig)?.lacks ?? 0);
  return { fractionBits, integerBits: Math.min(MOST.integerBits, 2 + Math.max(...lacks)), ...found };
}

/**
 * The parameters of the smallest `dibr` core that renders a scene.
 *
 * @param scene - The source views and the target camera.
 * @param given - Parameters to keep as they are.
 * @example
 * ```ts
 * const design = compile(cores.dibr, dibrParameters(scene));
 * const { outputs } = await simulate(design, dibrWorkload(design, scene));
 * const { image } = dibrView(design, outputs);
 * ```
 */
export function dibrParameters(scene: Scene, ...rest: [given?: Partial<Parameters>]): Partial<Parameters> {
  const given = optionsAmong('`dibrParameters`', rest, 'dibrParameters(scene, { quality })');
  // The result goes to `compile`, so a target may come along.
  checkOptions('`dibr`', given, anyValues(...parameters.keyof().options, 'device', 'clockMHz'), 'unknown-parameter');
  return parametersFor(rigOf(checkScene(scene)), given);
}

function checkFit(rig: Rig, plan: DibrPlan): void {
  if (rig.width !== plan.width || rig.height !== plan.height) {
    throw new MillraceError(
      'wrong-size',
      `The images are ${rig.width} × ${rig.height}, but the core is built for ${plan.width} × ${plan.height}.`,
    );
  }
  if (rig.views.length !== plan.sides.length) {
    throw new MillraceError(
      'bad-scene',
      `There are ${rig.views.length} view(s), but \`sources\` builds the core for ${plan.sides.length}.`,
    );
  }
  const faults = fitted(rig, plan).flatMap(({ view, projection, rows }) => {
    const pose = `The pose from \`${view.camera.name}\` to \`${rig.target.camera.name}\``;
    if (plan.projection === 'affine' && !isAffine(view.warp, rig)) {
      throw new MillraceError(
        'pose-overflow',
        `${pose} needs dividers, and an affine core has none. Set \`projection\` to perspective.`,
      );
    }
    const overflow = overflowOf(rows, projection, rig);
    return overflow ? [{ pose, ...overflow }] : [];
  });
  if (faults.length === 0) return;
  const { pose, what, lacks } = faults.reduce((a, b) => (b.lacks > a.lacks ? b : a));
  const cause = Number.isFinite(lacks) ? `${what} needs ${lacks} more bit(s)` : `${what} is divided by zero`;
  const enough = plan.integerBits + lacks;
  const remedy =
    plan.projection === 'paper'
      ? "The thesis's form cannot hold a rectified rig, or one that nearly is: set `projection` to perspective."
      : enough <= MOST.integerBits
        ? `Set \`integerBits\` to ${enough}.`
        : 'No core is that wide: check that the cameras and the depth range are in the same unit.';
  throw new MillraceError('pose-overflow', `${pose} overflows the built widths: ${cause}. ${remedy}`);
}

/** The write order that lets nearer pixels overwrite farther ones: McMillan's, about the epipole in the source. */
function orderOf({ epipole: [x, y, z], warp }: View, { width, height }: Rig): Record<string, number> {
  const place = (value: number, size: number): number =>
    Math.max(0, Math.min(size - 1, Math.round(value / (z || 0)) || 0));
  // Pixels that collide lie along the motion, so that must be the slower axis. If they always share a line, the other
  // order is as right, and keeps to fewer cache lines.
  const sideways = Math.abs(x - (z * width) / 2) >= Math.abs(y - (z * height) / 2);
  const { u, v } = warp;
  const still = (...terms: number[]): boolean => Math.hypot(...terms) < 1e-9;
  const staysInLine =
    isAffine(warp, { width, height }) && (sideways ? still(v[0], v[1] - 1, v[3]) : still(u[0] - 1, u[1], u[3]));
  return {
    epipole_u: place(x, width),
    epipole_v: place(y, height),
    inward: Number(z >= 0),
    by_rows: Number(sideways === staysInLine),
  };
}

/** The right view's share of a blend: the nearer a camera is to the target, the more it counts. */
function weightOf({ views, target }: Rig): number {
  const [left, right] = views.map(({ camera }) =>
    Math.hypot(...centreOf(camera).map((value, axis) => value - centreOf(target.camera)[axis])),
  );
  return Math.round(2 ** WEIGHT_BITS * (left + right > 0 ? left / (left + right) : 0.5));
}

export function workloadFor(rig: Rig, plan: DibrPlan, note: Note = () => {}): Workload {
  checkFit(rig, plan);
  const error = worstError(rig, plan);
  if (error > TOLERANCE.noted) {
    const remedy =
      plan.projection === 'paper' ? "The thesis's six fractional bits are too few" : 'More `fractionBits` would help';
    note(`Positions are off by up to ${error.toPrecision(2)} pixels. ${remedy}.`);
  }
  const data: Record<string, Workload[string]> =
    plan.high && plan.sides.length === 2 ? { right_weight: weightOf(rig) } : {};
  for (const [index, side] of plan.sides.entries()) {
    const view = rig.views[index];
    data[side] = view.pixels;
    data[`${side}_skips_zero`] = Number(view.skipsZero);
    for (const [name, value] of Object.entries(orderOf(view, rig))) data[`${side}_${name}`] = value;
    for (const projection of projectionsOf(plan)) {
      for (const [row, values] of coefficientsOf(view[projection.direction], projection, plan).entries()) {
        for (const [at, term] of TERMS.entries())
          data[coefficientName(side, projection, projection.rows[row], term)] = values[at];
      }
    }
  }
  return data;
}

export function planOfDesign(design: Design): DibrPlan {
  if (design.top === 'dibr') return planOf(parameters.parse(design.parameters));
  throw new MillraceError('bad-design', `\`${design.top}\` is not a \`dibr\` core.`);
}

/**
 * The frames and the registers with which a `dibr` core renders a scene. It refuses a pose that the core cannot hold.
 *
 * @param design - A compiled `dibr` core.
 * @param scene - The source views and the target camera.
 * @param note - Is told of each conversion, and of positions that are off by more than 1/8 pixel.
 */
export function dibrWorkload(design: Design, scene: Scene, note?: Note, ...surplus: []): Workload {
  checkNoSurplus('`dibrWorkload`', surplus, 'dibrWorkload(design, scene, note)');
  if (note !== undefined) checkArgument('`note`', note, FUNCTION, 'dibrWorkload(design, scene, console.log)');
  return workloadFor(rigOf(checkScene(scene), note), planOfDesign(design), note);
}

/**
 * A rendered view, as its `image`, its `depth` and its `mask`, in which a hole is 0 and any other pixel 255.
 *
 * @param design - The `dibr` core that ran.
 * @param outputs - The `outputs` that `simulate` gave.
 * @param frame - Which of the run's frames, from 0.
 */
export function dibrView(
  design: Design,
  outputs: Readonly<Record<string, PortData>>,
  frame = 0,
  ...surplus: []
): Record<'image' | 'depth' | 'mask', Image> {
  checkNoSurplus('`dibrView`', surplus, 'dibrView(design, outputs, frame)');
  checkArgument('The frame', frame, wholeNumber(0), 'dibrView(design, outputs, frame)');
  const { width, height } = planOfDesign(design);
  const count = width * height;
  const pixel = (at: number): number => Number(outputs.out[frame * count + at]);
  const imageOf = (channels: number, sample: (at: number) => number): Image => ({
    width,
    height,
    channels,
    bits: 8,
    data: new Uint8Array(channels * count).map((_, at) => sample(at)),
  });
  return {
    image: imageOf(3, (at) => pixel(Math.floor(at / 3)) >>> (24 - 8 * (at % 3))),
    depth: imageOf(1, pixel),
    mask: imageOf(1, (at) => (pixel(at) & 255 ? 255 : 0)),
  };
}
