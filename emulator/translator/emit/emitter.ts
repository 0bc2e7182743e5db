import type { Core } from "../../core/core";
import { Register } from "../../capability/registers";
import { Permission } from "../../capability/types";
import { CAPABILITY_STORE, FAITHFUL_LOAD } from "../../core/registers";
import { type Layout, Word, slotOf } from "../../core/layout";
import type { Instruction } from "../../isa/instruction";
import type { Node } from "../discover";
import { dispatch } from "../dispatch";
import * as w from "../wasm/code";
import type { Code } from "../wasm/code";
import type { Arrears } from "../arrears";
import { Local, storeWord } from "./state";
import { Writer } from "./writer";

const STACK_RIGHTS = FAITHFUL_LOAD | CAPABILITY_STORE | Permission.StoreLocal;

/** A place where translated code hands over to the interpreter, before an instruction. */
export interface Exit {
  readonly address: number;
  /** The steps that have run and have not been taken off the budget. */
  readonly steps: number;
  /** The registers whose records are yet to be brought up to date. */
  readonly arrears: Arrears;
  /**
   * `budget`: too few steps are left. `pcc`: PCC does not cover the region. `guess`: the instruction
   * was taken to be regular. `near`: it comes near a watched read. `instruction`: it would trap, touch
   * a device, or do something rare.
   */
  readonly reason: "budget" | "pcc" | "guess" | "near" | "instruction";
  taken: number;
}

/** A `Write` that needs to know the instruction, and those around it. */
export type Translate = (emitter: Emitter, instruction: Instruction) => void;

/** Collects the code of one region. */
export class Emitter extends Writer {
  readonly exits: Exit[] = [];
  /** The steps that have run on this path and have not been taken off the budget. */
  steps = 0;
  /** The block being written, and the place in it. */
  private nodes: readonly Node[] = [];
  private index = 0;
  private guesses = false;

  /**
   * The region gives `firstExit` plus the index of an exit. Unless it `readsNearWatches`, it exits
   * at any window that comes near one, and so need not check each load.
   */
  constructor(
    core: Core,
    layout: Layout,
    private readonly firstExit: number,
    readonly readsNearWatches: boolean,
  ) {
    super(core, layout);
  }

  get following(): number {
    return (this.node.address + this.node.instruction.length) >>> 0;
  }

  get node(): Node {
    return this.nodes[this.index]!;
  }

  get previous(): Node | undefined {
    return this.index > 0 ? this.nodes[this.index - 1] : undefined;
  }

  /** This instruction and those after it in the block. */
  get ahead(): readonly Node[] {
    return this.nodes.slice(this.index);
  }

  moveTo(nodes: readonly Node[], index: number): void {
    this.nodes = nodes;
    this.index = index;
    this.temporaries = 0;
    this.guesses = false;
  }

  /** Whether the interpreter has met only the common case of an instruction. */
  isRegular({ address }: Node): boolean {
    return !this.core.irregular[slotOf(address | 0)];
  }

  /** Whether to write only the common case. If so, the exits that follow count against the guess. */
  guessRegular(): boolean {
    return (this.guesses = this.isRegular(this.node));
  }

  exit(reason: Exit["reason"] = this.guesses ? "guess" : "instruction"): Code {
    this.registers.storeAddresses();
    const { arrears } = this.registers;
    const count = this.exits.push({
      address: this.node.address,
      steps: this.steps,
      arrears,
      reason,
      taken: 0,
    });
    return w.returnWith(this.firstExit + count - 1);
  }

  /** One test of all that a stack has serves the accesses to come. */
  override require(slot: number, rights: number): void {
    if ((rights & ~this.registers.fact(slot).rights) === 0) return;
    super.require(slot, slot === Register.sp && this.guesses ? rights | STACK_RIGHTS : rights);
  }

  /** Brings the registers and the budget in memory up to date, where paths are about to join. */
  synchronise(): void {
    this.registers.flush();
    if (this.steps === 0) return;
    const budget = w.getLocal(Local.Budget);
    this.emit(
      w.setLocal(Local.Budget, w.add(budget, -this.steps)) + storeWord(Word.Budget, budget),
    );
    this.steps = 0;
  }

  /** Leaves the region for whatever lies at `address`, or at the program counter as it is. */
  leave(address?: number): void {
    this.synchronise();
    if (address !== undefined) this.emit(storeWord(Word.Pc, address));
    this.emit(dispatch(this.layout, address));
  }
}
