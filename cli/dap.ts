import { type Command, InvalidArgumentError } from "commander";
import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { UserError } from "../support/errors";

const LOOPBACK = "127.0.0.1";
const LAST_PORT = 65535;
/** How long the last responses may take to reach a client that has stopped reading. */
const FLUSH_MS = 500;

export function register(program: Command): void {
  program
    .command("dap")
    .description("serve the Debug Adapter Protocol on standard I/O")
    .option("--port <number>", "listen on this loopback port instead; 0 picks a free one", port)
    .action(({ port }: { port?: number }) => (port === undefined ? overStdio() : listen(port)));
}

function port(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= LAST_PORT) return Number(text);
  throw new InvalidArgumentError(`A port is a number from 0 to ${LAST_PORT}.`);
}

async function overStdio(): Promise<void> {
  const { serve } = await import("../adapter/dap/server");
  await serve(process.stdin, process.stdout);
  setTimeout(() => process.exit(), FLUSH_MS);
  process.stdout.write("", () => process.exit());
}

/** Each connection is a session of its own. */
async function listen(port: number): Promise<void> {
  const { serve } = await import("../adapter/dap/server");
  const { createServer } = await import("node:net");
  const server = createServer((socket) => {
    socket.setNoDelay();
    void serve(socket, socket).then(() => socket.end());
  });
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const cause = code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code})`;
    throw new UserError(`Port ${port} ${cause}; choose another with --port.`);
  }
  process.stderr.write(`Listening on ${LOOPBACK}:${(server.address() as AddressInfo).port}\n`);
}
