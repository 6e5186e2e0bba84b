import { describe, expect, it, vi } from "vitest";
import { dateText } from "../../../src/header/date.ts";
import { parseDateLimit } from "../../../src/search/pick/date-limit.ts";

describe("the date of -before and -after", () => {
  vi.stubEnv("TZ", "America/New_York");
  // Two days after the clocks went forward.
  const now = Date.parse("Tue, 10 Mar 2020 09:30:00 -0400");

  it.each([
    ["today", "before", "Tue, 10 Mar 2020 00:00:00 -0400"],
    ["Yesterday", "after", "Mon, 09 Mar 2020 23:59:59 -0400"],
    ["tomorrow", "before", "Wed, 11 Mar 2020 00:00:00 -0400"],
    ["tuesday", "before", "Tue, 10 Mar 2020 00:00:00 -0400"],
    ["saturday", "after", "Sat, 07 Mar 2020 23:59:59 -0500"],
    ["-10", "before", "Sat, 29 Feb 2020 00:00:00 -0500"],
    ["2 Jan 2020 14:10 PST", "after", "02 Jan 2020 14:10:00 -0800"],
    ["2 Jan 2020 14:10", "after", "02 Jan 2020 14:10:00 -0500"],
    ["2 Jan 2020", "after", "02 Jan 2020 09:30:00 -0500"],
    ["2020-01-02", "after", "02 Jan 2020 00:00:00 -0500"],
    ["14:10", "after", "10 Mar 2020 14:10:00 -0400"],
    ["14:10 GMT", "after", "10 Mar 2020 14:10:00 +0000"],
    ["soon", "after", undefined],
    ["25:00", "after", undefined],
  ] as const)("reads %s for -%s", (text, side, expected) => {
    const limit = parseDateLimit(text, side, now);
    expect(limit && dateText(limit)).toBe(expected);
  });
});
