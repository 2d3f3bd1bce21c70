// `npm run kernels -- --seeds 0-199,250`: random kernels and graphs, each against a plain loop.
//   --builds N     the ways in which each is built; with 0, only the interpreter is checked
//   --verilator    also runs the first build of each under Verilator
//   --limit S      the seconds after which a build or a run counts as a fault
//   --minutes M    starts no further seed after this time
//   --shrink S     spends so many seconds on making each failing program smaller, and prints it
import { parseArgs } from 'node:util';
import { times } from '../../test/support/random.js';
import { Campaign, type Failure } from './campaign.js';
import { shrink } from './shrink.js';

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '0-199' },
    builds: { type: 'string', default: '2' },
    verilator: { type: 'boolean' },
    limit: { type: 'string', default: '60' },
    minutes: { type: 'string' },
    shrink: { type: 'string' },
  },
});
if (!/^\d+(-\d+)?(,\d+(-\d+)?)*$/.test(values.seeds) || !/^\d+$/.test(values.builds))
  throw new Error('Give `--seeds` as in `0-199,250`, and `--builds` as a whole number.');
const seeds = values.seeds.split(',').flatMap((range) => {
  const [first, last = first] = range.split('-').map(Number);
  return times(last - first + 1, (index) => first + index);
});

async function describeSmallest(failure: Failure, seconds: number): Promise<string> {
  const scratch = new Campaign({ builds: 0, seconds: Number(values.limit) });
  let smallest = failure;
  const fails = async (text: string): Promise<boolean> => {
    const again = await scratch.attempt({ ...failure, text });
    if (again?.kind === failure.kind) smallest = again;
    return again === smallest;
  };
  const text = await shrink(failure.text, fails, seconds);
  return `${text}\n${smallest.error.stack?.split('\n').slice(0, 6).join('\n')}\n`;
}

const campaign = new Campaign({
  builds: Number(values.builds),
  verilator: values.verilator,
  seconds: Number(values.limit),
});
let faults = 0;
for (const seed of seeds) {
  if (process.uptime() > 60 * Number(values.minutes)) break;
  const failure = await campaign.run(seed);
  if (!failure) continue;
  faults++;
  console.log(`Seed ${seed} ${JSON.stringify(failure.options ?? {})} ${failure.error.message}`);
  if (values.shrink) console.log(await describeSmallest(failure, Number(values.shrink)));
}
const counts = Object.entries({ ...campaign.counts, faults }).map(([what, count]) => `${count} ${what}`);
console.log(`${counts.join(', ')}.`);
process.exitCode = Number(faults > 0);
