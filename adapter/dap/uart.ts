import { StringDecoder } from "node:string_decoder";
import { setTimeout } from "node:timers/promises";

/** An editor takes in text far more slowly than firmware can print it. */
const BYTES_PER_MS = 1024;
const BATCH_MS = 20;

/** Gathers the UART's bytes into few events, and holds a flood back instead of dropping it. */
export class UartOutput {
  private readonly decoder = new StringDecoder("utf8");
  private bytes: number[] = [];
  private sentAt = 0;

  constructor(private readonly send: (text: string) => void) {}

  readonly write = (byte: number): void => {
    this.bytes.push(byte);
  };

  /** Call this before any other event, so that the client sees things in their order. */
  flush(): void {
    if (this.bytes.length === 0) return;
    const text = this.decoder.write(Buffer.from(this.bytes));
    this.bytes = [];
    this.sentAt = performance.now();
    if (text) this.send(text);
  }

  /** Call this between slices of the run, and wait for it. */
  async rest(): Promise<void> {
    const elapsed = performance.now() - this.sentAt;
    if (elapsed < BATCH_MS) return;
    const owed = this.bytes.length / BYTES_PER_MS - elapsed;
    this.flush();
    if (owed > 0) await setTimeout(owed);
  }
}
