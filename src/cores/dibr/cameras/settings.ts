// Files of keys and values: Middlebury's `calib.txt` and VSRS's `.cfg`.
import { badData, quote } from '../../../formats/index.js';
import { badLine, type Camera, type Line, linesOf, numberAt } from './camera.js';

class Settings {
  private readonly values = new Map<string, Line>();

  /** `pattern` finds a line's key and its value. */
  constructor(text: string, pattern: RegExp, form: string) {
    for (const { number, text: line } of linesOf(text)) {
      const [, key, value] = pattern.exec(line) ?? [];
      if (key === undefined) throw badLine(number, `expected \`${form}\`, but found ${quote(line)}.`);
      if (this.values.has(key.toLowerCase())) throw badLine(number, `${quote(key)} is given twice.`);
      this.values.set(key.toLowerCase(), { number, text: value });
    }
  }

  line(key: string): Line | undefined {
    return this.values.get(key.toLowerCase());
  }

  number(key: string): number | undefined {
    const line = this.line(key);
    return line && numberAt(line.number, line.text, `\`${key}\``);
  }

  missing(key: string): never {
    throw badData(`It has no \`${key}\`.`);
  }
}

function matrixOf(settings: Settings, key: string): number[] {
  const { number, text } = settings.line(key) ?? settings.missing(key);
  const words = text.split(/,?[\s;[\]]+/).filter((word) => word !== '');
  if (words.length !== 9)
    throw badLine(number, `\`${key}\` has ${words.length} numbers, but [f 0 cx; 0 f cy; 0 0 1] has 9.`);
  return words.map((word) => numberAt(number, word, `each entry of \`${key}\``));
}

/** A rectified pair, with `cam1` to the right of `cam0`. */
export function parseMiddlebury(text: string): Camera[] {
  const settings = new Settings(text, /^(\w+)\s*=\s*(.*)$/, 'key=value');
  const names = ['cam0', 'cam1'];
  const matrices = names.map((name) => matrixOf(settings, name));
  const baseline = settings.number('baseline') ?? settings.missing('baseline');
  if (baseline <= 0) throw badLine(settings.line('baseline')?.number ?? 0, '`baseline` must be above 0.');
  const offset = settings.number('doffs') ?? matrices[1][2] - matrices[0][2];
  return names.map((name, index) => ({
    name,
    intrinsics: matrices[index],
    rotation: [1, 0, 0, 0, 1, 0, 0, 0, 1],
    translation: [0 - index * baseline, 0, 0],
    width: settings.number('width'),
    height: settings.number('height'),
    zeroDepth: 'unknown',
    disparity: { scale: matrices[index][0] * baseline, offset },
  }));
}

/** What a VSRS configuration says about a run. */
export interface ViewConfiguration {
  /** The left and right camera, without their matrices. */
  readonly sources: readonly Partial<Camera>[];
  readonly target?: string;
  readonly frame?: number;
}

export function parseConfiguration(text: string): ViewConfiguration {
  const settings = new Settings(text, /^(\w+)(?:\s+|$)(.*)$/, 'Key value');
  const sources = ['Left', 'Right'].map((side): Partial<Camera> => {
    const stated = {
      name: settings.line(`${side}CameraName`)?.text,
      width: settings.number('SourceWidth'),
      height: settings.number('SourceHeight'),
      zNear: settings.number(`${side}NearestDepthValue`),
      zFar: settings.number(`${side}FarthestDepthValue`),
      depthAxis: settings.number('DepthType') === 1 ? 'world' : undefined,
    };
    return Object.fromEntries(Object.entries(stated).filter(([, value]) => value !== undefined));
  });
  if (sources[0].zNear === undefined) settings.missing('LeftNearestDepthValue');
  return { sources, target: settings.line('VirtualCameraName')?.text, frame: settings.number('StartFrame') };
}
