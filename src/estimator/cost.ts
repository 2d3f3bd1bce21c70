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

/** A prediction of what synthesis and routing will give. */
export interface Cost extends Resources {
  readonly memoryBits: number;
  readonly fmaxMHz: number;
  /** Of one unstalled run. This and `ewgt` are absent if the design does not state its `timing`. */
  readonly cycles?: number;
  /** Runs a second at `fmaxMHz`. */
  readonly ewgt?: number;
  /** Whether `cycles` depends on data that was not given. */
  readonly nominal: boolean;
  readonly fits: boolean;
  /** The share of the device, where 1 is all of it. */
  readonly utilisation: Resources;
  readonly breakdown: readonly ModuleCost[];
  /** Whether each figure has been compared with the tools' results for this device's family. */
  readonly validated: Readonly<Record<keyof Resources | 'fmaxMHz', boolean>>;
}
