import type { PictureSource } from "../../mime/pictures.ts";
import { PictureDecoder } from "../../picture/decoder.ts";
import type { DecodeRequest } from "../../picture/ipc.ts";
import type { Figure } from "../state/pager.ts";
import type { Size } from "../terminal/pane.ts";
import type { Terminal } from "../terminal/terminal.ts";
import { Picture } from "./picture.ts";

/** A picture must stay on the screen this long before it is decoded, so that scrolling past it costs nothing. */
const SETTLE_MS = 40;
/** How many pictures that are off the screen keep their pixels. */
const MAX_KEPT = 8;

interface Job {
  picture: Picture;
  timer: NodeJS.Timeout | undefined;
}

/** Decodes the pictures that are on the screen, from the top down, and knows whether pictures are on. */
export class Pictures {
  private readonly decoder = new PictureDecoder();
  /** The pictures of the frame being drawn, with the size of the pane of each. */
  private readonly visible = new Map<Picture, Size>();
  /** Those that hold pixels, the oldest first. */
  private readonly loaded = new Set<Picture>();
  private job: Job | undefined;
  /** Set from the end of a job until the next frame, so that the next picture skips `SETTLE_MS`. */
  private hasJustDecoded = false;

  /** Without the user's `choice`, pictures are on where the terminal has a protocol for them. */
  constructor(
    private readonly terminal: Terminal,
    private readonly changed: () => void,
    private choice: boolean | undefined,
  ) {}

  /** Whether the terminal can show pictures, if only as half blocks. */
  get arePossible(): boolean {
    const { capabilities, graphics } = this.terminal;
    return graphics.current.protocol !== "blocks" || (capabilities.color && capabilities.utf8);
  }

  get areOn(): boolean {
    return this.arePossible && (this.choice ?? this.terminal.graphics.current.protocol !== "blocks");
  }

  async toggle(): Promise<void> {
    const { graphics } = this.terminal;
    graphics.ask();
    await graphics.pending;
    this.choice = !this.areOn;
  }

  figureOf(source: PictureSource): Figure {
    const picture = new Picture(source);
    const areOn = (): boolean => this.areOn;
    return {
      get rows() {
        return areOn() ? picture.rows : [];
      },
      prepare: (window) => this.visible.set(picture, window),
    };
  }

  /** Call after each frame. Stops the work on a picture that is no longer in it, and starts on the next. */
  update(): void {
    if (this.job && !(this.areOn && this.visible.has(this.job.picture))) this.cancel(this.job);
    if (!this.job && this.visible.size > 0 && this.choice !== false) this.startNext();
    this.unloadOldest();
    this.visible.clear();
    this.hasJustDecoded = false;
  }

  private startNext(): void {
    const { graphics } = this.terminal;
    graphics.ask();
    if (graphics.pending || !this.areOn) return;
    for (const [picture, window] of this.visible) {
      const request = this.requestFor(picture, window);
      if (!picture.needs(request)) continue;
      const delay = this.hasJustDecoded ? 0 : SETTLE_MS;
      const job: Job = { picture, timer: setTimeout(() => void this.run(job, request), delay) };
      this.job = job;
      return;
    }
  }

  private requestFor({ source: { width, height, isAttachment } }: Picture, window: Size): DecodeRequest {
    return {
      graphics: this.terminal.graphics.current,
      columns: Math.max(1, window.width - 1),
      // The picture and the line above it fit the window together.
      rows: Math.max(1, window.height - 1),
      declared: { width, height },
      isAttachment,
    };
  }

  private async run(job: Job, request: DecodeRequest): Promise<void> {
    const { picture } = job;
    job.timer = undefined;
    const result = await this.decoder.decode(picture.source, request);
    if (!result || job !== this.job) return;
    this.job = undefined;
    this.hasJustDecoded = true;
    picture.accept(request, result);
    if (result.kind === "rendering") this.loaded.add(picture);
    this.changed();
  }

  private cancel({ timer }: Job): void {
    if (timer) clearTimeout(timer);
    else this.decoder.stop();
    this.job = undefined;
  }

  private unloadOldest(): void {
    const hidden = [...this.loaded].filter((picture) => !this.visible.has(picture));
    for (const picture of hidden.slice(0, -MAX_KEPT)) {
      picture.unload();
      this.loaded.delete(picture);
    }
  }
}
