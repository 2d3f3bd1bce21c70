// One file that holds the data, the page's code and the plotting library, and can reach nothing else.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join, posix } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { STYLE } from './style.js';

const EXPLORE = new URL('..', import.meta.url);
const ENTRY = 'report/page/main.js';
const RELATIVE_IMPORT = /\bfrom ['"](\.[^'"]*)['"]/g;
const POLICY = "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; img-src data:";

/** Both carry their copyright notices in their first line. */
async function libraries(): Promise<string[]> {
  const plot = createRequire(import.meta.url).resolve('@observablehq/plot');
  const d3 = createRequire(plot).resolve('d3');
  const paths = [join(dirname(d3), '..', 'dist', 'd3.min.js'), join(dirname(plot), '..', 'dist', 'plot.umd.min.js')];
  return Promise.all(paths.map((path) => readFile(path, 'utf8')));
}

/** The built package has the page as JavaScript. In a checkout, its types have to be stripped. */
async function moduleText(path: string): Promise<string> {
  if (extname(import.meta.url) === '.js') return readFile(new URL(path, EXPLORE), 'utf8');
  const { transform } = await import('esbuild');
  const source = await readFile(new URL(path.replace(/js$/, 'ts'), EXPLORE), 'utf8');
  return (await transform(source, { loader: 'ts' })).code;
}

/** The page's modules as data URLs, each under its path. */
async function importMap(): Promise<string> {
  const imports: Record<string, string> = {};
  const paths = new Set([ENTRY]);
  for (const path of paths) {
    const text = (await moduleText(path)).replace(RELATIVE_IMPORT, (_, relative: string) => {
      const target = posix.join(posix.dirname(path), relative);
      paths.add(target);
      return `from '${target}'`;
    });
    imports[path] = `data:text/javascript;base64,${Buffer.from(text).toString('base64')}`;
  }
  return JSON.stringify({ imports });
}

async function readScripts(): Promise<string> {
  const inert = (code: string): string => code.replace(/<(\/script|!--)/gi, '\\x3C$1');
  return [
    ...(await libraries()).map((code) => `<script>${inert(code)}</script>`),
    `<script type="importmap">${await importMap()}</script>`,
    `<script type="module">import '${ENTRY}';</script>`,
  ].join('\n');
}

let scripts: Promise<string> | undefined;

/** `json` is the content of `points.json`. It goes in as base 64, so no name in it can become markup. */
export async function reportOf(json: Buffer): Promise<string> {
  scripts ??= readScripts();
  const [packed, code] = await Promise.all([promisify(gzip)(json, { level: 4 }), scripts]);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>Millrace sweep</title>
<style>${STYLE}</style>
</head>
<body>
<noscript>This report needs JavaScript. The same points are in points.csv, beside it.</noscript>
<script id="sweep" type="application/gzip">${packed.toString('base64')}</script>
${code}
</body>
</html>
`;
}
