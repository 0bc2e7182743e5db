import type { CompartmentInfo } from "../../../adapter/dap/protocol";

export interface MapState {
  readonly name: string;
  readonly compartments: readonly CompartmentInfo[];
  readonly selected?: string;
}
