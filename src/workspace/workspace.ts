import fs from "node:fs";
import path from "node:path";
import type { Git } from "../git/git.ts";
import { type Conflict, startMerge } from "../git/merge.ts";
import type { Repository } from "../git/repository.ts";
import { readStatus, type Status, stage } from "../git/status.ts";
import type { EventBus } from "../journal/bus.ts";
import { shortList } from "../text/format.ts";
import { withoutDependencies } from "./excludes.ts";
import type { RefMove } from "./git-repairs.ts";
import { dissolveNestedRepository, placeHead, quitOperation } from "./git-repairs.ts";
import { KeptIndex } from "./kept-index.ts";
import { commitTree, SavedWork } from "./saved-work.ts";
import { isPublishedUpdate, undoSubmoduleEdits } from "./submodules.ts";
import { findUntouchable, type PathTest } from "./untouchable.ts";
import { UserMoved, watchUserMoves } from "./user/user-moves.ts";

/** Where HEAD must be. `tip` is undefined only before a repository's first commit. */
export interface Position {
  branch: string | undefined;
  tip: string | undefined;
}

/** What a workspace is opened with. */
interface Found {
  tree: string;
  isUntouchable: PathTest;
  usersIndex: KeptIndex | undefined;
  /** Absent in a slot, where no user works. */
  findUsersMove: (() => Promise<RefMove | undefined>) | undefined;
}

/**
 * A working tree that agents and checks run in. It knows what HEAD and the files should be,
 * takes what it finds there as a git tree, and overwrites nothing that it has not saved.
 */
export class Workspace {
  readonly repository: Repository;
  readonly savedWork: SavedWork;
  /** What was undone inside submodules since this was last emptied. */
  readonly submoduleNotes: string[] = [];
  readonly usersIndex: KeptIndex | undefined;
  readonly #reportedLeftovers = new Set<string>();
  readonly #bus: EventBus;
  readonly #index: KeptIndex;
  readonly #position: Position;
  readonly #isUntouchable: PathTest;
  /** Ignored files that were there before the run, and were added all the same. No rollback deletes them. */
  readonly #usersFiles = new Set<string>();
  readonly #findUsersMove: Found["findUsersMove"];
  #userMoved: UserMoved | undefined;
  #tree: string;

  /** With `holdsUsersWork`, submodules and nested repositories are the user's, and are left alone, and their index is kept. */
  static async open(
    repository: Repository,
    bus: EventBus,
    position: Position,
    { holdsUsersWork = false } = {},
  ): Promise<Workspace> {
    const { git } = repository;
    const usersIndex = holdsUsersWork ? new KeptIndex(repository, "users-index") : undefined;
    usersIndex?.keep();
    const [tree, isUntouchable, findUsersMove] = await Promise.all([
      // An index with conflicts has no tree. Only the index is given up: the files stay.
      git.run("write-tree").catch(async (error: unknown) => {
        if ((await git.run("ls-files", "--unmerged")) === "") throw error;
        await git.run("read-tree", "--reset", "HEAD");
        return git.run("write-tree");
      }),
      findUntouchable(repository, holdsUsersWork),
      position.branch === undefined ? undefined : watchUserMoves(git),
    ]);
    return new Workspace(repository, bus, position, { tree, isUntouchable, usersIndex, findUsersMove });
  }

  private constructor(
    repository: Repository,
    bus: EventBus,
    position: Position,
    { tree, isUntouchable, usersIndex, findUsersMove }: Found,
  ) {
    this.#findUsersMove = findUsersMove;
    this.usersIndex = usersIndex;
    this.repository = repository;
    this.savedWork = new SavedWork(repository.git, bus.feature);
    this.#bus = bus;
    this.#position = { ...position };
    this.#tree = tree;
    this.#isUntouchable = isUntouchable;
    this.#index = new KeptIndex(repository, "index");
    this.#index.keep();
  }

  get root(): string {
    return this.repository.root;
  }

  get git(): Git {
    return this.repository.git;
  }

  get tip(): string {
    return this.#position.tip ?? "HEAD";
  }

  /** What the files were when ARC last looked at them or set them: a tree, or a commit. */
  get tree(): string {
    return this.#tree;
  }

  /** The user has moved HEAD, so nothing here may be touched any more. */
  get isGivenUp(): boolean {
    return this.#userMoved !== undefined;
  }

  /** Something else has changed git's index since ARC last did. */
  get isIndexChanged(): boolean {
    return this.#index.isChanged;
  }

  /** Those that a capture would take. */
  async untrackedFiles(): Promise<string[]> {
    return this.#capturable(await readStatus(this.git));
  }

  /** Captures some files even though git ignores them. */
  async add(paths: readonly string[]): Promise<string> {
    for (const file of paths.filter(this.#isUntouchable)) this.#usersFiles.add(file);
    await stage(this.git, paths);
    return this.#adoptIndex();
  }

  /** Takes the files as they are now, and puts HEAD back if an agent or a check moved it. */
  async capture(): Promise<string> {
    const status = await this.#settle(await this.#statusUnderOwnIndex());
    const changed = [...status.edited, ...status.untracked, ...(await this.#settleSubmodules(status))];
    if (changed.length > 0) {
      await stage(this.git, changed);
      await this.#adoptIndex();
    }
    const { branch, tip } = this.#position;
    if (tip !== undefined && (status.head !== tip || status.branch !== branch)) await this.#returnFrom(status.head);
    return this.#tree;
  }

  /** Makes the files those of `tree`. What ARC had not captured yet is saved first, and its paths are given. */
  async restore(tree: string): Promise<string[]> {
    const leftovers: string[] = [];
    // A second round finds files that an ignore file, now gone, was hiding.
    for (let round = 0; round < 3; round++) {
      const known = this.#tree;
      const found = await this.capture();
      if (found !== known) leftovers.push(...(await this.#keepLeftovers(found, known)));
      if (found === tree) break;
      await this.#checkout(tree);
    }
    return leftovers;
  }

  /** Undoes what a check did to tracked files, but for those that `isKept` captures. Build output stays. */
  async undoEdits(isKept: PathTest = () => false): Promise<{ kept: string[]; undone: string[] }> {
    const { edited } = await this.#statusUnderOwnIndex();
    const [kept, undone] = [edited.filter(isKept), edited.filter((file) => !isKept(file))];
    if (kept.length > 0) {
      await stage(this.git, kept);
      await this.#adoptIndex();
    }
    if (undone.length > 0) {
      await stage(this.git, undone);
      await this.#keepLeftovers(await this.git.run("write-tree"), this.#tree);
      await this.#checkout(this.#tree);
    }
    return { kept, undone };
  }

  /** Makes some captured paths as a commit has them. */
  async revert(paths: readonly string[], source: string = this.tip): Promise<string> {
    if (paths.length === 0) return this.#tree;
    // Where a file and a folder changed places, git takes the one name for both, and refuses the paths below it.
    const named = new Set(paths);
    const isCovered = (file: string): boolean =>
      [...file.matchAll(/\//g)].some(({ index }) => named.has(file.slice(0, index)));
    const git = this.git.with({ input: paths.filter((file) => !isCovered(file)).join("\0") });
    await git.run(
      "--literal-pathspecs",
      "restore",
      "--staged",
      "--worktree",
      `--source=${source}`,
      "--pathspec-from-file=-",
      "--pathspec-file-nul",
    );
    return this.#adoptIndex();
  }

  /** Puts a commit's change on top of the files. Gives the paths that conflict, which then hold conflict markers. */
  async apply(commit: string, ...flags: string[]): Promise<string[]> {
    const conflicts = await this.git.applyChange(commit, ...flags);
    await stage(this.git, conflicts);
    await this.git.run("cherry-pick", "--quit");
    await this.#adoptIndex();
    return conflicts;
  }

  /** Merges a commit into the files alone: git is left with no merge in progress. Conflicts are captured as git wrote them. */
  async merge(commit: string): Promise<Conflict[]> {
    const conflicts = await startMerge(this.git, commit);
    await quitOperation(this.repository);
    // A merge does not move the submodules.
    await this.#checkout(await this.#adoptIndex());
    return conflicts;
  }

  /** Moves HEAD and the files to another commit. */
  async moveTo(commit: string): Promise<void> {
    await this.restore(commit);
    await this.retip(commit);
  }

  /** Moves HEAD alone, as when a commit is taken back. */
  async retip(commit: string): Promise<void> {
    await placeHead(this.git, this.#position.branch, commit);
    this.#position.tip = commit;
  }

  /** Notes a commit that ARC has just made here, or has moved the branch to. */
  committed(commit: string): void {
    this.#position.tip = commit;
    this.#tree = commit;
    this.#index.keep();
  }

  /** Keeps the captured files under a new ref. */
  setAside(label: string, tree: string = this.#tree): Promise<string> {
    return this.savedWork.keep(label, tree, [this.#position.tip]);
  }

  /** Throws, from then on, once the user has moved HEAD: the index and the files are then theirs too. */
  async #statusUnderOwnIndex(): Promise<Status> {
    if (this.#userMoved) throw this.#userMoved;
    const status = await readStatus(this.git);
    const { branch, tip } = this.#position;
    const move =
      (status.head !== tip || status.branch !== branch || this.#index.isChanged) && (await this.#findUsersMove?.());
    if (move) this.#userMoved = new UserMoved(branch ?? "HEAD", move.message);
    if (this.#userMoved) throw this.#userMoved;
    if (!this.#index.isChanged) return status;
    this.#index.putBack();
    return readStatus(this.git);
  }

  async #settle(status: Status): Promise<Status> {
    await quitOperation(this.repository);
    const isUntouchable = this.#isUntouchable;
    const untracked = this.#capturable(status);
    const nested = untracked.filter((file) => file.endsWith("/"));
    for (const folder of nested) {
      this.#bus.warn(
        `${folder} was a git repository of its own. Its files are taken as plain files; its history is in ${dissolveNestedRepository(this.repository, folder)}.`,
      );
    }
    return nested.length > 0
      ? this.#settle(await readStatus(this.git))
      : { ...status, untracked, submodules: status.submodules.filter((submodule) => !isUntouchable(submodule.path)) };
  }

  #capturable({ untracked }: Status): string[] {
    return withoutDependencies(this.repository, untracked).filter((file) => !this.#isUntouchable(file));
  }

  async #settleSubmodules({ submodules }: Status): Promise<string[]> {
    const updated: string[] = [];
    for (const submodule of submodules) {
      if (await isPublishedUpdate(this.root, submodule)) updated.push(submodule.path);
      else this.submoduleNotes.push(...(await undoSubmoduleEdits(this.root, submodule, this.savedWork)));
    }
    return updated;
  }

  // After a reset or a switch, the files lack passed stories. Only what was changed there is carried over.
  async #returnFrom(strayHead: string | undefined): Promise<void> {
    await this.retip(this.tip);
    if (strayHead === undefined || strayHead === this.tip) return;
    const ref = await this.savedWork.keep("agent-commits", this.#tree, [this.tip, strayHead]);
    this.#bus.emit({ event: "work_set_aside", why: "overwritten", ref });
    if (await this.git.isAncestor(this.tip, strayHead)) return;
    const base = await this.git.ask("merge-base", strayHead, this.tip);
    if (base === undefined) return;
    const work = await commitTree(this.git, this.#tree, [base], "Work");
    await this.#checkout(this.tip);
    await this.apply(work, "--strategy-option=theirs");
  }

  async #keepLeftovers(found: string, intended: string): Promise<string[]> {
    const paths = await this.git.changedPaths(intended, found);
    if (paths.length === 0) return paths;
    const ref = await this.savedWork.keepLeftovers(found, intended);
    const news = paths.filter((file) => !this.#reportedLeftovers.has(file));
    if (news.length > 0)
      this.#bus.inform(
        `Files written outside a story's work are never committed: ${shortList(news)}. They are kept in ${ref}.`,
      );
    for (const file of news) this.#reportedLeftovers.add(file);
    return paths;
  }

  async #checkout(tree: string): Promise<void> {
    const input = [...this.#usersFiles].join("\0");
    if (input) await this.git.with({ input: `${input}\0` }).run("update-index", "--force-remove", "-z", "--stdin");
    await this.git.run("read-tree", "--reset", "-u", tree);
    if (!this.usersIndex && fs.existsSync(path.join(this.root, ".gitmodules")))
      await this.git.attempt("submodule", "update", "--recursive");
    this.#tree = tree;
    this.#index.keep();
  }

  async #adoptIndex(): Promise<string> {
    this.#tree = await this.git.run("write-tree");
    this.#index.keep();
    return this.#tree;
  }
}
