/** A toolset that runs nothing: every design has 11 LUTs, and routes at 100 MHz. `onRun` sees each run, and may throw. */
export function fakeTools(onRun = (_tool, _args, _files) => {}, version = '1.0') {
  const report = {
    fmax: { clk: { achieved: 100 } },
    utilization: { ICESTORM_LC: { used: 11, available: 7680 } },
    critical_paths: [],
  };
  const synthesised = (script) => ({
    'stat.json': JSON.stringify({ design: { num_cells_by_type: { SB_LUT4: 11, LUT4: 11 } } }),
    'netlist.json': JSON.stringify({
      modules: { [/-top (\w+)/.exec(script)[1]]: { ports: {}, cells: {}, netnames: {} } },
    }),
  });
  return {
    name: 'fake',
    locate: async (tool) => ({ path: tool, version }),
    async run(tool, args, files) {
      onRun(tool, args, files);
      const routed = { 'report.json': JSON.stringify(report), 'routed.asc': '' };
      return { log: '', files: tool === 'yosys' ? synthesised(files['.script.ys']) : routed };
    },
  };
}
