export interface Resources {
  readonly luts: number;
  readonly ffs: number;
  readonly brams: number;
  readonly dsps: number;
}

/** What one instance holds itself, without the instances inside it. */
export interface ModuleCost extends Resources {
  /** The instance path, such as `sobel.window`. */
  readonly path: string;
  readonly module: string;
}

export interface PathStep {
  /** A signal's name, or else its operator. */
  readonly name: string;
  /** The user's `file:line:column`. */
  readonly location?: string;
  /** Nanoseconds after the clock edge. */
  readonly arrival: number;
}

export interface Throughput {
  /** Cycles from the first input to the first output, and from one input to the next. */
  readonly latency: number;
  readonly interval: number;
  /** Of one unstalled run. */
  readonly cycles: number;
  /** Runs a second at `fmaxMHz`, or as many as the device's `bandwidth` allows. */
  readonly ewgt: number;
  /** The bytes a second that it would take to keep the design busy at `fmaxMHz`. */
  readonly bandwidth: number;
}

export type Wall = keyof Resources | 'bandwidth';

/** A prediction of what synthesis and routing will give. It has a throughput only if the design states its `timing`. */
export interface Cost extends Resources, Partial<Throughput> {
  readonly memoryBits: number;
  readonly fmaxMHz: number;
  readonly criticalPath: readonly PathStep[];
  /** Whether `cycles` depends on data that was not given. */
  readonly nominal: boolean;
  readonly fits: boolean;
  /** The share of the device, where 1 is all of it. */
  readonly utilisation: Resources;
  /** What stops more lanes, and about how many it allows. Absent for a design that uses nothing. */
  readonly wall?: { readonly resource: Wall; readonly lanes: number };
  readonly breakdown: readonly ModuleCost[];
  /** Whether each figure has been compared with the tools' results for this device's family. */
  readonly validated: Readonly<Record<keyof Resources | 'fmaxMHz', boolean>>;
}
