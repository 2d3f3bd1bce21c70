// Installs the dependencies unless they are all there. It is plain JavaScript, since nothing is installed yet.
import { spawnSync } from 'node:child_process';

/** Through the system's own shell, because on Windows `npm` is a batch file. */
const statusOf = (command, stdio) => spawnSync(command, { shell: true, stdio }).status ?? 1;

if (statusOf('npm ls', 'ignore') !== 0) process.exitCode = statusOf('npm ci', 'inherit');
