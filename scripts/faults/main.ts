// `npm run faults [-- WORDS...]`: plants each fault in a copy of the checkout, and lists those that no test notices.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FAULTS, type Fault } from './faults.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const COPIED = [
  'src',
  'sim',
  'test',
  'scripts',
  'examples',
  'docs',
  'package.json',
  'tsconfig.json',
  'vitest.config.ts',
];

function passes(copy: string, tests: readonly string[]): boolean {
  const args = [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--project=unit',
    '--bail=1',
    '--testTimeout=120000',
    ...tests,
  ];
  return spawnSync(process.execPath, args, { cwd: copy, stdio: 'ignore' }).status === 0;
}

function survives(copy: string, { file, right, wrong, tests }: Fault): boolean {
  const path = join(copy, file);
  const sound = readFileSync(path, 'utf8');
  writeFileSync(path, sound.split(right).join(wrong));
  try {
    return passes(copy, tests);
  } finally {
    writeFileSync(path, sound);
  }
}

const words = process.argv.slice(2);
const chosen = FAULTS.filter(
  ({ name, file }) => words.length === 0 || words.some((word) => `${name} ${file}`.includes(word)),
);
const outdated = chosen.filter(({ file, right }) => readFileSync(join(ROOT, file), 'utf8').split(right).length !== 2);
if (outdated.length > 0)
  throw new Error(
    `These faults' text is not in their file exactly once: ${outdated.map(({ name }) => name).join('; ')}`,
  );
const copy = mkdtempSync(join(tmpdir(), 'millrace-faults-'));
try {
  for (const entry of COPIED) cpSync(join(ROOT, entry), join(copy, entry), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  if (!passes(copy, [...new Set(chosen.flatMap(({ tests }) => tests))]))
    throw new Error('The tests fail with no fault.');
  const survivors = chosen.filter((fault) => {
    const survived = survives(copy, fault);
    console.log(`${survived ? 'SURVIVED' : 'caught  '}  ${fault.file}: ${fault.name}`);
    return survived;
  });
  console.log(`${chosen.length - survivors.length} of ${chosen.length} faults were caught.`);
  process.exitCode = Number(survivors.length > 0);
} finally {
  rmSync(copy, { recursive: true, force: true });
}
