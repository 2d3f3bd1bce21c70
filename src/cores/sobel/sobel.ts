import type { Signal } from '../../hdl/index.js';
import { core } from '../core.js';
import { filterHardware } from '../image/filter.js';
import { filterModel } from '../image/model.js';
import { filterParameters, imageFiles } from '../image/parameters.js';

export const sobel = core({
  name: 'sobel',
  summary: 'Edge strength: |gx| + |gy| of the 3x3 Sobel gradients, saturated.',
  parameters: filterParameters,
  files: imageFiles,

  hardware: (parameters, target) =>
    filterHardware('sobel', parameters, target, (at) => {
      const column = (dx: number): Signal => at(-1, dx).add(at(0, dx).mul(2)).add(at(1, dx));
      const row = (dy: number): Signal => at(dy, -1).add(at(dy, 0).mul(2)).add(at(dy, 1));
      const gx = column(1).sub(column(-1)).named('gx');
      const gy = row(1).sub(row(-1)).named('gy');
      return gx.abs().add(gy.abs());
    }),

  model: (parameters) =>
    filterModel(parameters, (at) => {
      const gx = at(-1, 1) + 2 * at(0, 1) + at(1, 1) - at(-1, -1) - 2 * at(0, -1) - at(1, -1);
      const gy = at(1, -1) + 2 * at(1, 0) + at(1, 1) - at(-1, -1) - 2 * at(-1, 0) - at(-1, 1);
      return Math.abs(gx) + Math.abs(gy);
    }),
});
