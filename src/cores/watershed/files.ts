// An image in; its labels, its arrows and a summary out.
import { extname } from 'node:path';
import { writeData, writeFileAtomically } from '../../formats/index.js';
import type { PortData } from '../../hdl/index.js';
import { MillraceError, suggest } from '../../support/index.js';
import type { FileAdapter, OpenFiles, PortFile } from '../files.js';
import { labelFiles } from '../image/labels.js';

const OUTPUTS = ['out', 'arrows', 'summary'];
/** An arrow is negative, so no picture holds it. */
const FORMATS: Readonly<Record<string, readonly string[]>> = {
  arrows: ['.npy', '.csv', '.tsv', '.json'],
  summary: ['.json'],
};

function checkOutput({ port = 'out', path }: PortFile): void {
  if (!OUTPUTS.includes(port)) {
    throw new MillraceError('unknown-port', `The design has no output \`${port}\`. ${suggest(port, OUTPUTS)}`);
  }
  if (port === 'out' || FORMATS[port].includes(extname(path).toLowerCase())) return;
  throw new MillraceError('unknown-format', `${path}: \`${port}\` is written as ${FORMATS[port].join(', ')}.`);
}

/** With several frames, these are totals. */
function summaryOf({ summary }: Readonly<Record<string, PortData>>): Record<string, number> {
  const totals = [0, 0, 0];
  for (let index = 0; index < summary.length; index++) totals[index % totals.length] += Number(summary[index]);
  const [basins, arrowingCycles, labellingCycles] = totals;
  return { basins, arrowingCycles, labellingCycles };
}

export const basinFiles: FileAdapter = async (inputs, outputs): Promise<OpenFiles> => {
  outputs.forEach(checkOutput);
  const filesOf = (name: string): PortFile[] => outputs.filter(({ port = 'out' }) => port === name);
  const labels = await labelFiles(({ width, height, bits }) => ({ width, height, bits }))(inputs, filesOf('out'));
  const wantsArrows = filesOf('arrows').length > 0;
  return {
    parameters: (given) => ({ ...labels.parameters(given), ...(wantsArrows && { arrows: true }) }),
    workload(design, note): ReturnType<OpenFiles['workload']> {
      if (!wantsArrows || design.parameters.arrows) return labels.workload(design, note);
      throw new MillraceError('bad-parameter', 'There is a file for `arrows`, but that parameter is false.');
    },
    async write(design, results): Promise<void> {
      await labels.write(design, results);
      const width = Number(design.parameters.width);
      for (const { path } of filesOf('arrows')) {
        const data = Int32Array.from(results.arrows, Number);
        await writeData(path, { shape: [data.length / width, width], channels: 1, data });
      }
      const summary = { version: 1, ...summaryOf(results) };
      for (const { path } of filesOf('summary'))
        await writeFileAtomically(path, `${JSON.stringify(summary, null, 2)}\n`);
    },
    quality: (_, results) => summaryOf(results),
  };
};
