/** The part of `elf-tools` that we use; the package has no types of its own. */
declare module "elf-tools" {
  export interface ProgramHeader {
    type: string | undefined;
    /** Names joined by `|`. */
    flags: string;
    offset: number;
    vaddr: number;
    paddr: number;
    filesz: number;
    memsz: number;
  }

  export interface SectionHeader {
    name: string;
    type: string | undefined;
    addr: number;
    offset: number;
    size: number;
    link: number;
  }

  export function parse(image: Buffer): {
    header: { entry: number; shoff: number };
    programs: { header: ProgramHeader; data: Buffer }[];
    sections: { header: SectionHeader; data: Buffer }[];
  };
}
