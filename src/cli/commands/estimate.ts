import { estimate as estimateCost } from '../../estimator/index.js';
import { subjectOf } from '../../loader/index.js';
import { costReport } from '../cost-report.js';
import { settingsOf } from '../settings.js';
import { printWarnings, type Report, type Terminal } from '../terminal.js';
import { designWithData, type FileFlags } from '../workload.js';

export async function estimate(name: string, flags: FileFlags, terminal: Terminal): Promise<Report> {
  const { design, workload, notes } = flags.in
    ? await designWithData(name, flags, terminal)
    : { ...(await subjectOf(name)).build(await settingsOf(flags)), workload: undefined, notes: [] };
  const cost = estimateCost(design, workload);
  const warnings = [...notes, ...printWarnings(terminal, design.warnings)];
  return { json: { ...cost, warnings }, text: costReport(design, cost) };
}
