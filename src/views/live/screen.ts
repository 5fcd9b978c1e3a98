import { DefaultRenderer, Listr, ListrLogger, type ListrTaskWrapper, ProcessOutput } from "listr2";
import { createLogUpdate } from "log-update";
import { type Board, MOST_TASKS } from "./board.ts";

type Slot = ListrTaskWrapper<unknown, typeof DefaultRenderer, typeof DefaultRenderer>;

/** Keeps a board at the foot of the terminal, until the function that it returns is called. */
export function showBoard(layOut: () => Board): () => Promise<void> {
  const output = new OutputAboveBoard();
  // listr2 runs only the tasks that it starts with, so the stories take turns in slots. An empty one is not shown.
  const slots: Slot[] = [];
  let finish = (): void => {};
  const finished = new Promise<void>((resolve) => {
    finish = resolve;
  });

  class BoardRenderer extends DefaultRenderer {
    #drawing = false;

    override update(): void {
      // Filling a slot asks for an update in turn.
      if (this.#drawing) return;
      this.#drawing = true;
      const { tasks, footer } = layOut();
      for (const [index, slot] of slots.entries()) fill(slot, tasks[index]);
      output.draw([this.create(), ...footer].filter((part, index) => part || index > 0).join("\n"));
      this.#drawing = false;
    }
  }

  const hold = (_context: unknown, slot: Slot): Promise<void> => {
    slots.push(slot);
    return finished;
  };
  const running = new Listr<unknown, typeof DefaultRenderer, typeof DefaultRenderer>(
    Array.from({ length: MOST_TASKS }, () => ({ title: " ", task: hold })),
    {
      concurrent: true,
      // ARC stops cleanly on Ctrl-C; listr2 would exit at once.
      registerSignalListeners: false,
      renderer: BoardRenderer,
      rendererOptions: {
        formatOutput: "truncate",
        clearOutput: true,
        logger: new ListrLogger({ useIcons: true, processOutput: output }),
      },
    },
  ).run();
  return async () => {
    finish();
    await running;
  };
}

function fill(slot: Slot, { title, output }: Board["tasks"][number] = { title: " ", output: "" }): void {
  if (slot.title !== title) slot.title = title;
  if (slot.output !== output) slot.output = output;
}

/** listr2 holds back other output until it ends. Here it goes above the board at once, and stays. */
class OutputAboveBoard extends ProcessOutput {
  readonly #originals = [process.stdout, process.stderr].map((stream) => ({ stream, write: stream.write }));
  // The cursor is never hidden, so no kill can leave it so.
  readonly #board = createLogUpdate(
    Object.create(process.stdout, { write: { value: process.stdout.write.bind(process.stdout) } }),
    { showCursor: true },
  );
  #drawn = false;

  draw(text: string): void {
    this.#board(text);
    this.#drawn = true;
  }

  override hijack(): void {
    for (const { stream, write } of this.#originals) {
      stream.write = (...args: unknown[]): boolean => {
        this.#erase();
        return Reflect.apply(write, stream, args);
      };
    }
  }

  override release(): void {
    this.#erase();
    for (const { stream, write } of this.#originals) stream.write = write;
  }

  #erase(): void {
    if (this.#drawn) this.#board.clear();
    this.#drawn = false;
  }
}
