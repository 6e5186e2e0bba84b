import { nativeCall } from "./c-library.ts";

/** Linux has its own number for TIOCGWINSZ, except on PowerPC and MIPS, where it uses that of the BSDs. */
const IS_LINUX_NUMBER = process.platform === "linux" && !/^(ppc|mips)/.test(process.arch);
const TIOCGWINSZ = IS_LINUX_NUMBER ? 0x5413 : 0x40087468;

/** The size of the terminal's window in pixels, as the terminal told the kernel. Zeros if it did not. */
export function windowPixels(): { width: number; height: number } {
  const size = new Uint16Array(4);
  nativeCall("int ioctl(int, unsigned long, ...)")(process.stdout.fd, TIOCGWINSZ, "void *", size);
  const [, , width = 0, height = 0] = size;
  return { width, height };
}
