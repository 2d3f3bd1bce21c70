// Sweeps as real processes: killed, interrupted, on a queue, and confirmed by the real tools.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { builtCommand, freePort, sleep, startRedis, until, untilStored } from '../explore/processes.js';
import { adderSource, resultsIn, storedPoints, storeFiles, written } from '../explore/support.js';
import { scratchFolder, sharedData } from '../support/files.js';

const millrace = builtCommand();
const AXES = ['--sweep', 'bits=-1..8', '--sweep', 'clockMHz=10..21'];
const POINTS = 120;

const folder = mkdtempSync(join(tmpdir(), 'millrace test '));
afterAll(() => rmSync(folder, { recursive: true, force: true }));
const slowDesign = written(folder, 'adder.ts', adderSource(sleep(60)));
const slowSweep = (out: string, ...flags: string[]) => millrace('explore', slowDesign, ...AXES, '--out', out, ...flags);

let calm: Promise<string[]> | undefined;
function undisturbed() {
  calm ??= slowSweep(folder, '--workers', '0').ended.then(() => resultsIn(folder));
  return calm;
}

async function startWorker(url: string, ...designs: string[]) {
  const worker = millrace('worker', ...designs, '--queue', url, '--workers', '1', '--json');
  await until(() => worker.said.stderr.includes('serves'));
  return worker;
}

function expectEachOnce(out: string) {
  const stored = storedPoints(out);
  expect([stored.length, new Set(stored).size]).toEqual([POINTS, POINTS]);
}

describe('on threads', () => {
  test('a sweep that is killed, torn and interrupted ends as an undisturbed one does', async () => {
    const [out, expected] = [scratchFolder(), undisturbed()];
    const killed = slowSweep(out, '--workers', '2');
    await untilStored(out, 10);
    await killed.stop('SIGKILL');
    appendFileSync(storeFiles(out)[0], '{"params":{"bits":3,"clockMHz":10},"outcome":{"dev');

    const interrupted = slowSweep(out, '--workers', '1');
    await untilStored(out, storedPoints(out).length + 5);
    expect(await interrupted.stop('SIGINT')).toMatchObject({ status: 130, stdout: '' });
    const kept = storedPoints(out).length;
    expect(kept).toBeLessThan(POINTS);

    const resumed = await slowSweep(out, '--workers', '0', '--json').ended;
    expect(JSON.parse(resumed.stdout)).toMatchObject({ evaluated: POINTS, reused: kept, invalid: 12 });
    expect(resultsIn(out)).toEqual(await expected);
    expectEachOnce(out);
  });

  test('a point that hangs or ends its thread costs only itself, and is not stored', async () => {
    const out = scratchFolder();
    const design = written(
      out,
      'adder.ts',
      adderSource(`if (bits === 5) process.exit(3); if (bits === 6) ${sleep(1e9)}`),
    );
    const flags = ['--sweep', 'bits=3..8', '--workers', '1', '--point-seconds', '3', '--out', out];
    expect((await millrace('explore', design, ...flags).ended).status).toBe(0);
    expect(JSON.parse(resultsIn(out)[0]).invalid).toMatchObject([
      { params: { bits: 5 }, code: 'crashed' },
      { params: { bits: 6 }, code: 'timed-out' },
    ]);
    expect(storedPoints(out)).toHaveLength(4);
  });

  test('--confirm routes and co-simulates a point, and sets the figures side by side', async () => {
    const out = scratchFolder();
    const design = written(out, 'adder.ts', adderSource());
    const flags = ['--sweep', 'bits=8,9', '--minimize', 'luts', '--confirm', '--workers', '0', '--out', out];
    const { status, stdout } = await millrace('explore', design, ...flags).ended;
    const [{ cost, measured }, dominated] = JSON.parse(resultsIn(out)[0]).points;
    expect([status, dominated.measured]).toEqual([0, undefined]);
    expect(measured).toMatchObject({ ffs: cost.ffs, cycles: cost.cycles, fits: true, matchesModel: true });
    expect(Math.abs(measured.fmaxMHz / cost.fmaxMHz - 1)).toBeLessThan(0.3);
    expect(stdout).toContain(`${cost.luts} / ${measured.luts}`);
    expect(resultsIn(out)[1]).toContain('measured.fmaxMHz');
  });
});

describe('on a queue', () => {
  test('killing a worker, Redis and the sweep loses and duplicates nothing', async () => {
    const [out, expected] = [scratchFolder(), undisturbed()];
    const redis = await startRedis();
    const first = slowSweep(out, '--queue', redis.url);
    await until(() => first.said.stderr.includes('Waiting for a `millrace worker`'));
    const doomed = await startWorker(redis.url, slowDesign);
    await untilStored(out, 5);
    await doomed.stop('SIGKILL');
    const worker = await startWorker(redis.url, slowDesign);
    await untilStored(out, storedPoints(out).length + 5);

    await redis.stop('SIGKILL');
    await until(() => first.said.stderr.includes('Lost Redis'));
    await startRedis(redis.port);
    await untilStored(out, storedPoints(out).length + 1);
    await first.stop('SIGKILL');
    expect(storedPoints(out).length).toBeLessThan(POINTS);

    expect((await slowSweep(out, '--queue', redis.url).ended).status).toBe(0);
    expect(resultsIn(out)).toEqual(await expected);
    expectEachOnce(out);
    expect((await worker.stop('SIGINT')).status).toBe(0);
  });

  test("a dead worker's job goes to another, with the input files, and a refusing worker holds nothing up", async () => {
    const [out, redis] = [scratchFolder(), await startRedis()];
    const [image, marker] = [sharedData('images', 'coins.png'), JSON.stringify(join(out, 'died'))];
    const design = written(
      out,
      'keep.ts',
      `import { existsSync, writeFileSync } from 'node:fs';
      import { kernel, uint } from 'millrace';
      export default ({ bits }) => {
        if (!existsSync(${marker})) { writeFileSync(${marker}, ''); process.kill(process.pid, 'SIGKILL'); }
        const outline = { name: 'keep', shape: [1, 1], inputs: { pixel: uint(8) }, outputs: { out: uint(bits) } };
        return kernel(outline, ({ pixel }) => ({ out: pixel.shr(8 - bits) }));
      };`,
    );
    const doomed = await startWorker(redis.url, design);
    const flags = [
      '--sweep',
      'bits=4,8',
      '--in',
      image,
      '--reference',
      image,
      '--minimize',
      'ffs',
      '--maximize',
      'psnr',
    ];
    const sweep = millrace('explore', design, ...flags, '--queue', redis.url, '--out', out);
    await doomed.ended;
    const worker = await startWorker(redis.url, design);
    await startWorker(redis.url);
    expect((await sweep.ended).status).toBe(0);
    const [coarse, exact] = JSON.parse(resultsIn(out)[0]).points.map(({ quality }) => quality.psnr);
    expect([Math.round(coarse / 10), exact]).toEqual([3, Infinity]);
    expect(JSON.parse((await worker.stop('SIGTERM')).stdout).points).toBeGreaterThan(0);
  });

  test('a worker refuses another version, a changed design, and a path from the queue', async () => {
    const [theirs, ours, redis] = [scratchFolder(), scratchFolder(), await startRedis()];
    const worker = await startWorker(redis.url, written(theirs, 'adder.ts', adderSource('bits++;')));
    const changed = written(ours, 'adder.ts', adderSource());
    const sweep = millrace('explore', changed, '--sweep', 'bits=4', '--queue', redis.url, '--out', ours);

    const connection = new Redis(redis.url, { maxRetriesPerRequest: null });
    const queue = new Queue('millrace', { connection });
    onTestFinished(() => connection.disconnect());
    const answerTo = async (data) => {
      const { id } = await queue.add('points', data);
      await until(async () => (await queue.getJob(id)).finishedOn);
      return (await queue.getJob(id)).returnvalue;
    };
    const ran = join(ours, 'ran');
    const path = written(ours, 'other.ts', `import fs from 'node:fs'; fs.writeFileSync(${JSON.stringify(ran)}, '');`);
    const [, version] = /Millrace (\S+)\)/.exec(worker.said.stderr);
    const job = {
      version,
      design: path,
      designDigest: path,
      inputDigest: '',
      files: [],
      pointSeconds: 9,
      points: '[{}]',
    };
    expect((await answerTo({ ...job, version: '0.0.1' })).refused).toContain('and the sweep "0.0.1"');
    expect((await answerTo(job)).refused).toContain('does not have the design');
    expect((await answerTo({ ...job, files: [{ digest: '../x', extension: '' }] })).refused).toContain('malformed');
    expect(existsSync(ran)).toBe(false);

    const { status, stderr } = await sweep.ended;
    expect(status).toBe(1);
    expect(stderr).toContain('error: Every worker refuses the jobs. The worker\'s "adder.ts" differs');
    expect(existsSync(join(ours, 'points.csv'))).toBe(false);
  });

  const smallSweep = (url: string) =>
    millrace('explore', slowDesign, '--sweep', 'bits=4,5', '--queue', url, '--out', scratchFolder(), '--json');

  test('a limited account serves, with % in its password, and counts only the workers of its database', async () => {
    const account = [
      '--user',
      'me',
      'on',
      '>100%^',
      '~bull:millrace:*',
      '~millrace:*',
      '+@all',
      '-@dangerous',
      '-client',
    ];
    const { port } = await startRedis(undefined, ...account);
    const database = (number: number) => `redis://me:100%^@127.0.0.1:${port}/${number}`;
    await startWorker(database(1), slowDesign);
    const sweep = smallSweep(database(2));
    await until(() => sweep.said.stderr.includes('Waiting for a `millrace worker`'));
    await startWorker(database(2), slowDesign);
    expect(JSON.parse((await sweep.ended).stdout)).toMatchObject({ evaluated: 2, invalid: 0 });

    const served = await smallSweep(database(1)).ended;
    expect([served.status, served.stderr]).toEqual([0, expect.not.stringMatching(/Waiting|NOPERM/)]);
  });

  test('an account that may not run the queue, or a database that is not there, is an error at once', async () => {
    const { port, url } = await startRedis(undefined, '--user', 'me', 'on', '>word', '~*', '+@all', '-@scripting');
    for (const [queue, message] of [
      [`redis://me:word@127.0.0.1:${port}`, 'denies this account: NOPERM'],
      [`${url}/99`, 'DB index is out of range'],
    ]) {
      for (const { ended } of [smallSweep(queue), millrace('worker', '--queue', queue)]) {
        expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
      }
    }
  });

  test('REDISS:// in capitals speaks TLS', async () => {
    const folder = scratchFolder();
    const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1'.split(' ');
    execFileSync('openssl', [...request, '-keyout', key, '-out', certificate], { stdio: 'ignore' });
    const port = String(await freePort());
    const files = ['--tls-key-file', key, '--tls-cert-file', certificate];
    await startRedis(undefined, '--tls-port', port, '--tls-auth-clients', 'no', ...files);
    vi.stubEnv('NODE_EXTRA_CA_CERTS', certificate);
    await startWorker(`REDISS://127.0.0.1:${port}`, slowDesign);
    expect((await smallSweep(`REDISS://127.0.0.1:${port}`).ended).status).toBe(0);
  });

  test('a server that is not there is an error at once, which keeps its password', async () => {
    const redis = await startRedis();
    await redis.stop('SIGKILL');
    const { status, stderr } = await millrace('worker', '--queue', `redis://:secret@127.0.0.1:${redis.port}`).ended;
    expect([status, stderr.includes('secret')]).toEqual([1, false]);
    expect(stderr).toContain(`Cannot reach Redis at 127.0.0.1:${redis.port}`);
  });

  test('an installation without the optional packages says how to get them', async () => {
    const [folder, redis] = [scratchFolder(), await startRedis()];
    written(
      folder,
      'hide.mjs',
      "export const resolve = (name, at, next) => next(name === 'bullmq' ? 'absent' : name, at);",
    );
    const start = written(
      folder,
      'start.mjs',
      "(await import('node:module')).register('./hide.mjs', import.meta.url);",
    );
    vi.stubEnv('NODE_OPTIONS', `--import ${pathToFileURL(start)}`);
    const { status, stderr } = await millrace('worker', '--queue', redis.url).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining('npm install bullmq ioredis')]);
  });
});
