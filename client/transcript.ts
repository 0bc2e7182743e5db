import type { Connection } from "./connection";

/** How much of the output a timeout quotes. */
const QUOTED_TAIL = 200;

/** What the firmware and the debugger have printed. */
export class Transcript {
  uart = "";
  log = "";
  private readonly watchers = new Set<() => void>();

  constructor(private readonly connection: Connection) {
    connection.on("cheriot/uart", ({ text }) => this.print(text));
    connection.on("output", ({ category, output }) => {
      if (category === "stdout") this.print(output);
      else this.log += output;
    });
  }

  async waitFor(pattern: string | RegExp, timeout?: number): Promise<void> {
    const seen = () =>
      typeof pattern === "string" ? this.uart.includes(pattern) : this.uart.search(pattern) >= 0;
    if (seen()) return;
    const subscribe = (done: () => void) => {
      const watcher = () => seen() && done();
      this.watchers.add(watcher);
      return () => void this.watchers.delete(watcher);
    };
    const shown = typeof pattern === "string" ? JSON.stringify(pattern) : String(pattern);
    try {
      await this.connection.waitFor<void>(`${shown} on the UART`, subscribe, timeout);
    } catch (error) {
      const tail = JSON.stringify(this.uart.slice(-QUOTED_TAIL));
      if (error instanceof Error) error.message += ` The output ends with ${tail}.`;
      throw error;
    }
  }

  private print(text: string): void {
    this.uart += text;
    for (const watcher of this.watchers) watcher();
  }
}
