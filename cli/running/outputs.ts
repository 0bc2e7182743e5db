import type { RunOptions } from "./options";
import { Sink } from "./sink";

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

/** Where a run's UART, trace and messages go. */
export class Outputs {
  readonly uart: Sink;
  readonly trace: Sink;
  private readonly errors = new Sink(STANDARD_ERROR, "Standard error");

  constructor({ terminalLog, traceOutput }: RunOptions) {
    this.uart = terminalLog
      ? Sink.create(terminalLog)
      : new Sink(STANDARD_OUTPUT, "Standard output");
    this.trace = traceOutput ? Sink.create(traceOutput) : this.errors;
  }

  /** On a terminal, the message follows all that the firmware had printed before it. */
  readonly say = (text: string): void => {
    this.errors.writeLine(text);
    this.flush();
  };

  readonly warn = (text: string): void => this.say(`cheriot-debug: ${text}`);

  flush(): void {
    for (const sink of [this.uart, this.trace, this.errors]) sink.flush();
  }
}
