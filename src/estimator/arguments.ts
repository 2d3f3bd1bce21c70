// The checks of what users pass to `estimate`.
import type { Design, Workload } from '../hdl/index.js';
import { ANYTHING, checkOptions, designError } from '../support/index.js';

const TARGET_NAMES = ['device', 'clockMHz', 'lanes', 'schedule', 'interval'];

/** Refuses a kernel, a module or a core that has not been compiled. */
export function checkDesign(design: Design): void {
  if (design?.netlist && design.device) return;
  throw designError('bad-design', '`estimate` takes a compiled design. Write `estimate(compile(kernel, { device }))`.');
}

/** A user's own cycle model may take data that is no port. */
function keysRead({ timing }: Design, workload: Workload): string[] {
  const keys: string[] = [];
  const watched = new Proxy(
    { ...workload },
    {
      get(values, key): unknown {
        keys.push(String(key));
        return Reflect.get(values, key);
      },
    },
  );
  timing?.cycles(watched);
  timing?.traffic?.(watched);
  return keys;
}

/** Refuses a key that is no port, register or memory, and that the cycle model does not read. */
export function checkWorkload(design: Design, workload: Workload): void {
  const { inputs, outputs, scalars, tables = [], control, memories = [], parameters } = design;
  const known = [...inputs, ...outputs, ...scalars, ...tables, ...(control?.registers ?? []), ...memories].map(
    ({ name }) => name,
  );
  const isData = typeof workload === 'object' && workload !== null && !(Symbol.iterator in workload);
  const strangers = isData ? Object.keys(workload).filter((key) => !known.includes(key)) : [];
  const misplaced = strangers.find((key) => TARGET_NAMES.includes(key) || Object.hasOwn(parameters, key));
  if (strangers.length > 0) {
    try {
      known.push(...keysRead(design, workload));
    } catch {
      // The model most likely missed its data, which the errors below explain better.
    }
  }
  if (misplaced !== undefined && !known.includes(misplaced) && workload[misplaced] !== undefined) {
    throw designError(
      'unknown-option',
      `\`estimate\` takes a workload here, and \`${misplaced}\` is an option of \`compile\`. ` +
        `Write \`estimate(compile(source, { ${misplaced} }))\`.`,
    );
  }
  checkOptions("`estimate`'s workload", workload, Object.fromEntries(known.map((name) => [name, ANYTHING])));
}
