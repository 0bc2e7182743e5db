/** The most instructions that are translated in one go, and the steps that earn one more. */
const BURST = 400;
const STEPS_PER_INSTRUCTION = 160;
/** What a region costs beside its instructions, in instructions. */
const REGION_COST = 8;
const LONGEST_WAIT = 256;
const ENTRIES_REMEMBERED = 4096;

/**
 * Rations translation, so that it never holds up a run for long, and so that code which keeps
 * changing is not much slower than if it were interpreted.
 */
export class Effort {
  private allowance = BURST;
  private step = 0;
  /** For an entry whose region was spoilt: how often it had to become hot, and how often it still must. */
  private readonly waits = new Map<number, { total: number; left: number }>();

  /** Whether any translation may happen at this step. */
  isAvailable(step: number): boolean {
    const earned = Math.abs(step - this.step) / STEPS_PER_INSTRUCTION;
    this.allowance = Math.min(BURST, this.allowance + earned);
    this.step = step;
    return this.allowance > 0;
  }

  spend(instructions: number): void {
    this.allowance -= instructions + REGION_COST;
  }

  /** Notes that an entry has become hot, and says whether it must do so again. */
  holdsBack(entry: number): boolean {
    const wait = this.waits.get(entry);
    return wait !== undefined && --wait.left > 0;
  }

  /** Each time that the work on an entry is wasted, the next attempt waits twice as long. */
  noteWasted(entry: number): void {
    if (this.waits.size >= ENTRIES_REMEMBERED) this.waits.clear();
    const total = Math.min(LONGEST_WAIT, 2 * (this.waits.get(entry)?.total ?? 1 / 2));
    this.waits.set(entry, { total, left: total });
  }
}
