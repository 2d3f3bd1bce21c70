/** What a design takes of a device. */
export interface Resources {
  /** Look-up tables, as Yosys counts them. */
  readonly luts: number;
  /** Flip-flops outside RAM and DSP blocks. */
  readonly ffs: number;
  /** Block RAMs. */
  readonly brams: number;
  /** DSP blocks. */
  readonly dsps: number;
}

/** What one instance holds itself, without the instances inside it. */
export interface ModuleCost extends Resources {
  /** The instance path, such as `sobel.window`. */
  readonly path: string;
  readonly module: string;
}

/** One signal on a timing path. */
export interface PathStep {
  /** A signal's name, or else its operator. */
  readonly name: string;
  /** The user's `file:line:column`. */
  readonly location?: string;
  /** Nanoseconds after the clock edge. */
  readonly arrival: number;
}

/** How fast a design takes its data. */
export interface Throughput {
  /** Cycles from the first input to the first output. */
  readonly latency: number;
  /** Cycles from one input transfer to the next. */
  readonly interval: number;
  /** The cycles of one run with no stalls. */
  readonly cycles: number;
  /** The cycles that each further frame adds, if it takes a stream of frames. */
  readonly period?: number;
  /** The items a second that its first stream keeps up at `fmaxMHz`, or as many as the device's `bandwidth` allows. */
  readonly itemsPerSecond?: number;
  /** Runs a second at `fmaxMHz`, or as many as the device's `bandwidth` allows. */
  readonly ewgt: number;
  /** The bytes a second that it would take to keep the design busy at `fmaxMHz`. */
  readonly bandwidth: number;
}

/** What can run out as lanes are added. */
export type Wall = keyof Resources | 'bandwidth';

/** A prediction of what synthesis and routing will give. It has a throughput only if the design states its `timing`. */
export interface Cost extends Resources, Partial<Throughput> {
  /** The bits of all memories, whatever they are built from. */
  readonly memoryBits: number;
  /** The highest clock rate. */
  readonly fmaxMHz: number;
  /** The path that sets `fmaxMHz`. */
  readonly criticalPath: readonly PathStep[];
  /** Whether `cycles` depends on data that was not given. */
  readonly nominal: boolean;
  /** Whether no resource is used beyond what the device has. */
  readonly fits: boolean;
  /** The share of the device, where 1 is all of it. */
  readonly utilisation: Resources;
  /** What stops more lanes, and about how many it allows. Absent for a design that uses nothing. */
  readonly wall?: { readonly resource: Wall; readonly lanes: number };
  /** The resources of each instance. */
  readonly breakdown: readonly ModuleCost[];
  /** Whether each figure has been compared with the tools' results for this device's family. */
  readonly validated: Readonly<Record<keyof Resources | 'fmaxMHz', boolean>>;
}
