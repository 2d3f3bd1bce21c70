// Two spaces that are small enough to route whole. The estimator is not calibrated on them.
import { compile, cores, type Design, kernel, uint } from '../../src/index.js';

export type Choice = Readonly<Record<string, unknown>>;

export interface RoutedSpace {
  readonly name: string;
  readonly sweep: Readonly<Record<string, readonly unknown[]>>;
  build(choice: Choice): Design;
}

const magnitude = kernel(
  { name: 'magnitude', shape: [1024], inputs: { x: uint(6), y: uint(6) }, outputs: { r: uint(7) } },
  ({ x, y }) => ({ r: x.mul(x).add(y.mul(y)).sqrt() }),
);

export const ROUTED_SPACES: readonly RoutedSpace[] = [
  {
    name: 'magnitude',
    sweep: { lanes: [1, 2, 3, 4], interval: [1, 2, 4], clockMHz: [30, 50, 75, 100, 130] },
    build: (choice) => compile(magnitude, { ...choice }),
  },
  {
    name: 'sobel',
    sweep: { lanes: [1, 2, 3, 4, 5], buffer: ['swim', 'delay'], clockMHz: [50, 70, 100, 120, 140, 160] },
    build: (choice) => compile(cores.sobel, { width: 50, height: 40, bits: 4, ...choice }),
  },
];
