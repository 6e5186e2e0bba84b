// The three files of blessed that we use. Its entry point would load thirty widgets more.

declare module "blessed/lib/program.js" {
  import { EventEmitter } from "node:events";

  export default class Program extends EventEmitter {
    constructor(options: object);
    write(text: string): void;
    _write(text: string): void;
    flush(): void;
    setMouse(modes: Record<string, boolean>, enable: boolean): void;
    enableMouse(): void;
  }
}

declare module "blessed/lib/widgets/screen.js" {
  import type { Widgets } from "blessed";

  type Screen = Widgets.Screen & { enter(): void; leave(): void };
  const Screen: new (options: object) => Screen;
  export default Screen;
}

declare module "blessed/lib/widgets/box.js" {
  import type { Widgets } from "blessed";

  type Box = Widgets.BoxElement;
  const Box: new (options: object) => Box;
  export default Box;
}
