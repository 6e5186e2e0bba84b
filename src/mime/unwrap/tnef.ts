import { type Step, setInside } from "./step.ts";
import { partsOfWinmail } from "./tnef/winmail.ts";

export const tnef: Step = {
  fits: ({ type, name }) =>
    /^application\/(vnd\.|x-)?ms-tnef$/.test(type) || /^win(mail)?\.dat$/i.test(name ?? ""),
  *unwrap(part, place) {
    const inside = yield* partsOfWinmail(part, place.allowance);
    if (inside.length > 0) setInside(part, "tnef", inside, place);
  },
};
