import { openSync, writeSync } from "node:fs";
import { UserError } from "../../support/errors";

const BUFFER_SIZE = 64 * 1024;
const RETRY_MS = 1;

/** Whoever was reading the output has gone, as `head` does. */
export class ClosedPipe extends Error {}

/** Buffered output that blocks, so that a slow reader holds the firmware back and memory stays flat. */
export class Sink {
  private readonly buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  private length = 0;

  constructor(
    private readonly descriptor: number,
    private readonly name: string,
  ) {}

  static create(file: string): Sink {
    try {
      return new Sink(openSync(file, "w"), file);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new UserError(`${file} cannot be written (${code}); check its folder and permissions.`);
    }
  }

  readonly writeByte = (byte: number): void => {
    if (this.length === BUFFER_SIZE) this.flush();
    this.buffer[this.length++] = byte;
  };

  write(bytes: Uint8Array): void {
    if (this.length + bytes.length > BUFFER_SIZE) this.flush();
    if (bytes.length > BUFFER_SIZE) return this.send(bytes);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  readonly writeLine = (text: string): void => this.write(Buffer.from(`${text}\n`));

  flush(): void {
    const { length } = this;
    this.length = 0;
    this.send(this.buffer.subarray(0, length));
  }

  private send(bytes: Uint8Array): void {
    for (let sent = 0; sent < bytes.length;) {
      try {
        sent += writeSync(this.descriptor, bytes, sent);
      } catch (error) {
        this.recover(error as NodeJS.ErrnoException);
      }
    }
  }

  private recover({ code }: NodeJS.ErrnoException): void {
    if (code === "EPIPE" || code === "ECONNRESET") throw new ClosedPipe();
    if (code !== "EAGAIN") throw new UserError(`${this.name} cannot be written (${code}).`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
  }
}
