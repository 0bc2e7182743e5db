import { UserError } from "../../../support/errors";
import { type Journey, oneStepBack, toLastStop, toStep, travel } from "../../debugger/travel";
import type { Context } from "../context";
import type { Handlers, RequestTask } from "../handlers";
import { checkedThread } from "./execution";

export function travelRequests({ debug, commands, wire }: Context): Handlers {
  const go = (task: RequestTask, plan: () => Journey) => {
    debug.control.requireStopped();
    if (debug.control.state === "loaded") throw new UserError("The firmware has not run yet.");
    const journey = plan();
    task.afterwards(() => travel(debug, journey, task));
  };

  /** The client did not ask for a move in so many words, so it must be told that frames are stale. */
  const jump = (step: number, task: RequestTask) => {
    const { threadId } = debug;
    task.afterwards(() => wire.send("continued", { threadId, allThreadsContinued: true }));
    go(task, () => toStep(debug, step));
  };

  commands.add({
    name: "travel",
    parameters: "STEP",
    summary: "Goes to a step of the run, such as one that `why` names.",
    run: (argument, _, task) => {
      const digits = argument.replaceAll(/[,_]/g, "");
      if (!/^\d+$/.test(digits)) throw new UserError("Name a step: travel 374903.");
      jump(Number(digits), task);
      return "";
    },
  });

  return {
    stepBack: ({ threadId, granularity }, task) =>
      go(task, () =>
        oneStepBack(debug, checkedThread(debug, threadId), granularity === "instruction"),
      ),
    reverseContinue: (_, task) => go(task, () => toLastStop(debug)),
    "cheriot/travel": ({ step }, task) => jump(step, task),
  };
}
