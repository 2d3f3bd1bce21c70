import { compile, estimate, kernel, simulate, uint } from 'millrace';

const blur = kernel(
  { name: 'blur', shape: [480, 640], border: 'replicate', inputs: { pixel: uint(8) }, outputs: { out: uint(8) } },
  ({ pixel }) => {
    const row = (dy: number) => pixel.at(dy, -1).add(pixel.at(dy, 0).mul(2)).add(pixel.at(dy, 1));
    return { out: row(-1).add(row(0).mul(2)).add(row(1)).add(8).shr(4) };
  },
);

const design = compile(blur, { device: 'ice40-hx8k', clockMHz: 120, lanes: 4 }); // see design.verilog
console.log(estimate(design).fits); // true

const pixel = Uint8Array.from({ length: 480 * 640 }, (_, index) => index);
console.log((await simulate(design, { pixel }, { stall: 0.3 })).matchesModel); // true
