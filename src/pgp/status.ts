// gpg's --status-fd output, as its doc/DETAILS describes. Unlike its other output, a message cannot forge it.
interface StatusLine {
  keyword: string;
  args: string[];
}

/** libgpg-error's codes, which are the low 16 bits of the number in an ERROR or FAILURE line. */
const ERROR_CODES = { badPassphrase: [11], noPinentry: [85], cancelled: [99, 198] };
const CODE_MASK = 0xffff;

export class GpgStatus {
  readonly lines: StatusLine[] = [];

  constructor(text: string) {
    for (const line of text.split("\n")) {
      const [prefix, keyword, ...args] = line.split(" ");
      if (prefix === "[GNUPG:]" && keyword) this.lines.push({ keyword, args });
    }
  }

  /** The arguments of each line that has this keyword. */
  all(keyword: string): string[][] {
    return this.lines.filter((line) => line.keyword === keyword).map((line) => line.args);
  }

  has(keyword: string): boolean {
    return this.position(keyword) >= 0;
  }

  /** Where the first line with this keyword is; -1 if there is none. */
  position(keyword: string): number {
    return this.lines.findIndex((line) => line.keyword === keyword);
  }

  /** gpg outputs the first plaintext packet, and reports any other as an error. */
  get hasOnePlaintext(): boolean {
    const foundMore = this.all("ERROR").some(([location]) => location?.endsWith("plaintext"));
    return this.all("PLAINTEXT").length === 1 && !foundMore;
  }

  /** Whether gpg tried a secret key on a hidden recipient (key id 0) in vain. It does not say if the key was locked. */
  get failedForHiddenRecipient(): boolean {
    return (
      this.has("KEY_CONSIDERED") &&
      !this.has("DECRYPTION_INFO") &&
      this.all("NO_SECKEY").some(([id]) => /^0+$/.test(id ?? ""))
    );
  }

  reports(error: keyof typeof ERROR_CODES): boolean {
    const errors = [...this.all("ERROR"), ...this.all("FAILURE")];
    // The number may be followed by an underscore and its name.
    return errors.some(([, code = ""]) => ERROR_CODES[error].includes(Number.parseInt(code, 10) & CODE_MASK));
  }
}
