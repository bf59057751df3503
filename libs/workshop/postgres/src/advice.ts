import { describeExit, type Exit } from '#libs/processes';

/** How Windows ends a program whose DLL is missing, lacks a function, or is too old and crashes. It prints nothing then. */
const RUNTIME_EXITS = [0xc000_0135, 0xc000_0139, 0xc000_0005];

/** How one of PostgreSQL's programs ended, and what to do about it if that is known. */
export function explainExit(program: string, exit: Exit, output: string): string {
  const ending = `${program} ended with ${describeExit(exit)}`;
  if (RUNTIME_EXITS.includes((exit.code ?? 0) >>> 0)) {
    return `${ending}. It needs a current Microsoft Visual C++ runtime: install https://aka.ms/vs/17/release/vc_redist.x64.exe`;
  }
  if (/administrative\s+permissions/.test(output))
    return `${ending}. It refuses an administrator: use a terminal that is not elevated`;
  return /No space left on device|Disk quota exceeded/.test(output) ? `${ending}. Its disk is full: make room` : ending;
}
