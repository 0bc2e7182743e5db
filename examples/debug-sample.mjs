// Debugs the bundled sample with no editor: `npm start`.
import { launch } from "cheriot-debug";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const session = await launch({ program: "test-fixtures/images/sample.elf", cwd: root });

try {
  const fault = await session.expectFault();
  console.log(`The firmware printed:\n\n${session.output}`);
  console.log(`${await session.console("fault")}\n`);

  console.log(`> why ${fault.variable}\n${await session.console(`why ${fault.variable}`)}\n`);

  await session.travel(fault.cause.step);
  const [frame] = await session.stack();
  const count = await session.evaluate("packet->count");
  console.log(`Back at ${frame.source.name}:${frame.line}, packet->count is ${count.result}.`);
  console.log("That is a number of samples, where the bounds need a number of bytes.");
} finally {
  await session.close();
}
