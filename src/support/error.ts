/** `input`: the arguments, a file or the design itself are wrong. `failure`: they were fine, but the work failed. */
export type ErrorKind = 'input' | 'failure';

/** What an error has besides its code and message. */
export interface ErrorDetails {
  readonly kind?: ErrorKind;
  /** The user's `file:line:column`. */
  readonly location?: string;
  readonly cause?: unknown;
}

/**
 * An error that a user can cause and mend. `docs/reference/errors.md` lists the codes.
 *
 * @example
 * try {
 *   compile(blur, { clockMHz: 900 });
 * } catch (error) {
 *   if (error instanceof MillraceError) console.log(error.code); // clock-unreachable
 * }
 */
export class MillraceError extends Error {
  override readonly name = 'MillraceError';
  /** Stable and kebab-case, for programs to match on. */
  readonly code: string;
  /** `input` if the arguments, a file or the design are wrong; `failure` if they were fine, but the work failed. */
  readonly kind: ErrorKind;
  /** The `file:line:column` in the user's source, if it is known. The message starts with it. */
  readonly location: string | undefined;

  constructor(code: string, message: string, { kind = 'input', location, cause }: ErrorDetails = {}) {
    super(location ? `${location}: ${message}` : message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.kind = kind;
    this.location = location;
  }
}
