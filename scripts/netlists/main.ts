// npm run netlists: seeded random designs through Yosys for every family, netlist against RTL.
import { Command, Option } from 'commander';
import { FAMILY_NAMES, type FamilyName } from '../../src/devices/index.js';
import { MillraceError } from '../../src/support/index.js';
import { batchOf, KINDS, tryBatch } from './campaign.js';

const BATCH = 30;

const command = new Command('netlists')
  .argument('[names...]', 'only these designs, such as ram12')
  .addOption(new Option('--family <names...>').choices(FAMILY_NAMES).default(FAMILY_NAMES))
  .addOption(new Option('--kind <names...>').choices(Object.keys(KINDS)).default(Object.keys(KINDS)))
  .option('--from <n>', 'the first number of each kind', Number, 0)
  .option('--count <n>', 'designs of each kind, on each family', Number, 20)
  .option('--show', "print the designs' Verilog instead")
  .parse();
const options = command.opts<{ family: FamilyName[]; kind: string[]; from: number; count: number; show?: boolean }>();
const numbered = (kind: string): string[] =>
  Array.from({ length: options.count }, (_, index) => `${kind}${options.from + index}`);
const names = command.args.length > 0 ? command.args : options.kind.flatMap(numbered);

/** Gives the number of faults. A batch that stops Yosys is halved until the cause stands alone. */
async function run(batch: readonly string[], family: FamilyName): Promise<number> {
  try {
    const { faults, unchecked } = await tryBatch(batchOf(batch, family));
    for (const [name, how] of faults) console.log(`${family} ${name} DIFFERS: ${how}`);
    if (unchecked.length > 0) console.log(`${family}: some bits were never defined in ${unchecked.join(', ')}`);
    return faults.size;
  } catch (error) {
    if (!(error instanceof MillraceError && error.code === 'tool-failed')) throw error;
    const half = batch.length >> 1;
    if (half > 0) return (await run(batch.slice(0, half), family)) + (await run(batch.slice(half), family));
    console.log(`${family} ${batch[0]} STOPS YOSYS: ${error.message.split('\n').slice(0, 2).join(' ')}`);
    return 1;
  }
}

for (const family of options.family) {
  if (options.show) {
    console.log(batchOf(names, family).verilog);
    continue;
  }
  let faults = 0;
  for (let first = 0; first < names.length; first += BATCH)
    faults += await run(names.slice(first, first + BATCH), family);
  console.log(`${family}: ${names.length} designs, ${faults} with a fault`);
  if (faults > 0) process.exitCode = 1;
}
