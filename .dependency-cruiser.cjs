// A folder imports only from the folders before it, and only through their index.
const layers = [
  'src/support',
  'src/devices',
  'src/hdl',
  'src/estimator',
  'src/blocks',
  'src/ir',
  'src/systems',
  'src/tir',
  'src/dsp',
  'src/formats',
  'src/toolchain',
  'sim',
  'src/build',
  'src/quantum',
  'src/cores',
  'src/loader',
  'src/explore',
  'src/cli',
];

const direction = layers.slice(0, -1).map((layer, position) => ({
  name: 'import-direction',
  severity: 'error',
  from: { path: `^${layer}/` },
  to: { path: [...layers.slice(position + 1).map((later) => `^${later}/`), '^src/index\\.ts$'] },
}));

const throughIndex = layers.map((layer) => ({
  name: 'through-index',
  severity: 'error',
  from: { pathNot: `^${layer}/` },
  to: { path: `^${layer}/`, pathNot: `^${layer}/(index|public|lazy)\\.ts$` },
}));

module.exports = {
  forbidden: [
    ...direction,
    ...throughIndex,
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    {
      name: 'container-at-the-edge',
      severity: 'error',
      from: { pathNot: '^src/cli/' },
      to: { path: 'node_modules/(tsyringe|reflect-metadata)/' },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
