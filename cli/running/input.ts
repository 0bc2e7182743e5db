import { fstatSync, readSync } from "node:fs";
import type { Peripherals } from "../../emulator/peripherals";

const STANDARD_INPUT = 0;
/** No more is read while the firmware has this much to catch up on. */
const BACKLOG = 64 * 1024;

/** Feeds standard input to the UART. */
export interface Input {
  /** Whether more may come. */
  readonly isOpen: boolean;
  /** Passes on what has arrived. `isRepeatable` says that every run would call it at this step. */
  feed(isRepeatable: boolean): void;
  close(): void;
}

export function openInput(peripherals: Peripherals): Input {
  return fstatSync(STANDARD_INPUT).isFile() ? fileInput(peripherals) : streamInput(peripherals);
}

/** A file's bytes arrive at the same steps in every run. */
function fileInput(peripherals: Peripherals): Input {
  const buffer = new Uint8Array(BACKLOG);
  const input = {
    isOpen: true,
    feed(isRepeatable: boolean) {
      if (!isRepeatable || !input.isOpen || peripherals.unreadInput >= BACKLOG) return;
      const length = readSync(STANDARD_INPUT, buffer);
      if (length > 0) peripherals.sendToUart(buffer.subarray(0, length));
      else input.isOpen = false;
    },
    close: () => undefined,
  };
  return input;
}

function streamInput(peripherals: Peripherals): Input {
  const { stdin } = process;
  // Listening starts the reading. Input that cannot be read is as good as none.
  stdin.on("readable", () => undefined).on("error", () => undefined);
  return {
    get isOpen() {
      return stdin.readable;
    },
    feed() {
      const bytes = peripherals.unreadInput < BACKLOG && (stdin.read() as Buffer | null);
      if (bytes) peripherals.sendToUart(bytes);
    },
    close: () => void stdin.destroy(),
  };
}
