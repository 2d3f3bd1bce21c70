#!/usr/bin/env node
// The installed command. Compiling Millrace takes longer than an estimate does, so brief commands reuse compiled code.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cacheFolder } from '../../toolchain/tools/cache-folder.js';
import { Scripts } from './scripts.js';

/** From the build: a digest of every script. V8 itself compares only their lengths. */
declare const BUILD_DIGEST: string;

const BRIEF = ['estimate', 'list'];
/** A user's code may import the package, and must then meet the very modules that the command uses. */
const USER_CODE = /\.[cm]?[jt]s$/i;

const root = join(__dirname, '..', '..', '..');
const main = join(root, 'src', 'cli', 'main.js');
const [command, ...args] = process.argv.slice(2);

if (BRIEF.includes(command) && !args.some((arg) => USER_CODE.test(arg))) {
  const key = [command, BUILD_DIGEST, process.version, process.arch].join('-');
  const scripts = new Scripts(root, join(cacheFolder(), 'code-1', key));
  process.once('exit', (status) => status === 0 && scripts.keepCode());
  scripts.load(main);
} else {
  void import(pathToFileURL(main).href);
}
