import { build, compile, cores } from 'millrace';

const design = compile(cores.sobel, { width: 64, height: 48, device: 'xc7a100t', clockMHz: 150 });
const options = { out: 'rtl', prefix: 'cam_', testbench: true, projects: ['vivado', 'fusesoc'] } as const;
const { top, files } = await build(design, options);
console.log(top, files.length); // cam_sobel 9
console.log((await build(design, options)).changed.length); // 0
