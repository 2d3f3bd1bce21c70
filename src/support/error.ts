/** `input`: the arguments, a file or the design itself are wrong. `failure`: they were fine, but the work failed. */
export type ErrorKind = 'input' | 'failure';

export interface ErrorDetails {
  readonly kind?: ErrorKind;
  /** The user's `file:line:column`. */
  readonly location?: string;
  readonly cause?: unknown;
}

/** An error that a user can cause and mend. */
export class MillraceError extends Error {
  override readonly name = 'MillraceError';
  /** Stable and kebab-case, for programs to match on. */
  readonly code: string;
  readonly kind: ErrorKind;
  readonly location: string | undefined;

  constructor(code: string, message: string, { kind = 'input', location, cause }: ErrorDetails = {}) {
    super(location ? `${location}: ${message}` : message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.kind = kind;
    this.location = location;
  }
}
