// Kernels with tables, states and rates, through the tools that need Yosys.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, prove, synthesize } from 'millrace';
import { expect, onTestFinished, test, vi } from 'vitest';
import { millrace, scratchFolder } from '../support/files.js';
import { bright, equaliser, lookUp } from '../support/stateful.js';

test.each([lookUp, equaliser])('the netlist of $name equals its Verilog in every output', async (source) => {
  const { netlistCheck } = await synthesize(compile(source), { checkNetlist: true });
  expect(netlistCheck.cycles).toBeGreaterThan(4000);
  expect(netlistCheck.unchecked).toEqual([]);
});

test.each([lookUp, bright([3])])('$name keeps its offers, whatever the inputs do', async (source) => {
  expect((await prove(compile(source), { depth: 6, induction: false })).verdict).toBe('bounded');
});

test('`prove --tools native` runs the Yosys on PATH', async () => {
  const design = join(scratchFolder(), 'copy.ts');
  const outline = "{ name: 'copy', inputs: { x: uint(2) }, outputs: { y: uint(2) } }";
  writeFileSync(
    design,
    `import { kernel, uint } from 'millrace';\nexport default kernel(${outline}, ({ x }) => ({ y: x }));`,
  );
  const args = ['prove', design, '--depth', '3', '--no-induction', '--tools'];
  expect(await millrace(...args, 'bundled')).toMatchObject({ status: 0 });
  vi.stubEnv('PATH', scratchFolder());
  onTestFinished(() => vi.unstubAllEnvs());
  expect(await millrace(...args, 'native')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('native tools have no `yosys`'),
  });
});
