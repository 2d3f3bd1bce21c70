import { type ChildProcess, spawn } from 'node:child_process';
import { dirname } from 'node:path';
import type { Readable } from 'node:stream';
import { MillraceError } from '../../src/support/index.js';

const LONGEST_LOG = 1 << 16;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/** A running harness. It ends when its input closes, so it cannot outlive this process for long. */
export class Session {
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly received: Buffer[] = [];
  private available = 0;
  private log = '';
  private ending: string | undefined;
  private wake = (): void => {};

  constructor(program: string, args: readonly string[]) {
    const child = spawn(program, args, { cwd: dirname(program), stdio: ['pipe', 'pipe', 'pipe', 'pipe'] });
    this.child = child;
    // A write to a harness that has died is reported by the next `receive`.
    child.stdin.on('error', () => {});
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.log = (this.log + text).slice(-LONGEST_LOG);
      });
    }
    (child.stdio[3] as Readable).on('data', (chunk: Buffer) => {
      this.received.push(chunk);
      this.available += chunk.length;
      this.wake();
    });
    this.ended = new Promise((done) => {
      const end = (reason: string): void => {
        this.ending ??= reason;
        this.wake();
        done();
      };
      child.on('error', ({ message }) => end(message));
      child.on('close', (status, signal) => end(signal ?? `status ${status}`));
    });
  }

  send(data: ArrayBufferView): void {
    this.child.stdin?.write(bytesOf(data));
  }

  /** Fills `into`. */
  async receive(into: ArrayBufferView): Promise<void> {
    const size = into.byteLength;
    while (this.available < size) {
      if (this.ending !== undefined) {
        const message = `The Verilator model ended early (${this.ending}). ${this.log.slice(-1000)}`;
        throw new MillraceError('tool-failed', message.trim(), { kind: 'failure' });
      }
      await new Promise<void>((wake) => {
        this.wake = wake;
      });
    }
    const result = bytesOf(into);
    for (let filled = 0; filled < size; ) {
      const [chunk] = this.received;
      const copied = chunk.copy(result, filled);
      filled += copied;
      if (copied < chunk.length) this.received[0] = chunk.subarray(copied);
      else this.received.shift();
    }
    this.available -= size;
  }

  /** Waits for the harness to end, and gives what it printed. */
  async finish(): Promise<string> {
    this.child.stdin?.end();
    await this.ended;
    return this.log;
  }
}
