import { expect, it } from "vitest";
import { toAscii } from "../../../src/ui/terminal/ascii.ts";

it("drops accents, keeps the columns, and never turns one number into another", () => {
  expect(toAscii("Zoë’s\xa0½ of 10² 田")).toBe("Zoe's ? of 10? ??");
});
