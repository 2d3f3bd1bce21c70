// `npm run bench [-- NAME...]`: runs every benchmark in this folder, or those named.
import { readdirSync } from 'node:fs';

const available = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.ts') && file !== 'main.ts')
  .map((file) => file.slice(0, -'.ts'.length));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : available;
const unknown = wanted.find((name) => !available.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark \`${unknown}\`. Choose from: ${available.join(', ')}.`);
  process.exit(2);
}

for (const name of wanted) {
  console.log(`\n== ${name} ==\n`);
  const benchmark: { run(): Promise<void> } = await import(`./${name}.js`);
  await benchmark.run();
}
