import path from "node:path";
import { mergeBacklogs } from "../../backlog/merge.ts";
import type { Backlog, BacklogDocument } from "../../backlog/model.ts";
import { parseBacklog } from "../../backlog/parse.ts";
import { addDecisions, decisionsOf, featureOfLog, readDecisions } from "../../context/decisions.ts";
import { renderFeatureContext } from "../../context/feature-context.ts";
import type { Upstream } from "../../feature/commits/upstream.ts";
import type { Feature } from "../../feature/feature.ts";
import { archivedLogName } from "../../feature/own-files.ts";
import { type Conflict, mergeText, type Versions } from "../../git/merge.ts";
import { listFolder, readBytes, repositoryPath, writeAtomically } from "../../os/files.ts";
import { PATHS } from "../../os/layout.ts";
import { writeBeside } from "../../os/write-beside.ts";
import { orUndefined } from "../../text/errors.ts";
import type { Workspace } from "../../workspace/workspace.ts";
import type { Run } from "../run.ts";

interface Sides {
  upstream: Upstream;
  tip: string;
  fork: string;
}

/** Whether ARC merges a file itself. The manual is not among these. */
export function isOwnFile({ backlogPath }: Feature, file: string): boolean {
  return file === backlogPath || file.startsWith(`${PATHS.folder}/`);
}

/** Merges ARC's files anew, even where git saw no conflict: it cannot know that the base's may be another feature's. */
export async function mergeOwnFiles(
  { feature, checks, main }: Pick<Run, "feature" | "checks" | "main">,
  sides: Sides,
  conflicts: readonly Conflict[],
): Promise<{ backlog: Backlog; notes: string[] }> {
  const { decisions, featureContext, knownFailures } = feature.paths;
  const files = new OwnFiles(main.workspace, feature, sides);
  const backlog = await files.mergeBacklog();
  await files.mergeDecisions(decisions);
  await files.mergeContext(featureContext, backlog);
  // The list never grows, so the base's cannot add to it.
  if (checks.known || conflicts.some((conflict) => conflict.path === knownFailures))
    await files.keepOurs(knownFailures);
  for (const conflict of conflicts) if (isOwnFile(feature, conflict.path)) await files.settle(conflict);
  await main.workspace.add([...files.written]);
  return { backlog, notes: files.notes };
}

class OwnFiles {
  readonly written = new Set<string>();
  readonly notes: string[] = [];
  readonly #workspace: Workspace;
  readonly #feature: Feature;
  readonly #sides: Sides;

  constructor(workspace: Workspace, feature: Feature, sides: Sides) {
    this.#workspace = workspace;
    this.#feature = feature;
    this.#sides = sides;
  }

  async mergeBacklog(): Promise<Backlog> {
    const { backlogPath: file, document, name } = this.#feature;
    const versions = await this.#read(file);
    const ofFeature = (bytes: Buffer | undefined): BacklogDocument | undefined => {
      const parsed = bytes && orUndefined(() => parseBacklog(bytes, file));
      return parsed?.backlog.branchName === name ? parsed : undefined;
    };
    const [base, ours = document, theirs] = [versions.base, versions.ours, versions.theirs].map(ofFeature);
    const merged = theirs && orUndefined(() => mergeBacklogs({ base, ours, theirs }, file));
    if (isNews(versions) && (!merged || merged.hasClash)) {
      const why = theirs ? "has edits that clash with the feature's, which stay" : "is not this feature's";
      this.#archive("aes.json", versions.theirs, `${file} ${why}`);
    }
    const result = merged?.document ?? ours;
    this.#write(file, result.bytes);
    return result.backlog;
  }

  async mergeDecisions(file: string): Promise<void> {
    const { name } = this.#feature;
    const versions = await this.#read(file);
    if (!isNews(versions)) return this.keepOurs(file);
    const ownerOf = (log: Buffer | undefined): string => featureOfLog(log?.toString() ?? "") ?? name;
    const owner = ownerOf(versions.theirs);
    if (owner !== name) {
      this.#archive(archivedLogName(owner), versions.theirs, `${file} is the decision log of ${owner}`);
      return this.keepOurs(file);
    }
    const [ours = "", theirs = ""] = [versions.ours, versions.theirs].map((log) => log?.toString());
    const hasBase = versions.base !== undefined && ownerOf(versions.base) === name;
    const merged = (hasBase && (await mergeText(this.#workspace.repository, versions, "union"))?.toString()) || ours;
    // A row that was edited is there in its new words. Without a common version, no edit can be told.
    const present = new Set(hasBase ? readDecisions(merged).map(({ story }) => story) : []);
    const lacking = [ours, theirs].flatMap(readDecisions).filter(({ story }) => !present.has(story));
    this.#write(
      file,
      lacking.reduce((log, row) => addDecisions(log, name, row.story, decisionsOf(row)), merged),
    );
  }

  /** Each version is generated anew, so that only the users' notes differ. */
  async mergeContext(file: string, backlog: Backlog): Promise<void> {
    const versions = await this.#read(file);
    const [base, ours = "", theirs] = [versions.base, versions.ours, versions.theirs ?? versions.base].map((text) =>
      renderFeatureContext(backlog, text?.toString()),
    );
    this.#write(file, (await mergeText(this.#workspace.repository, { base, ours, theirs }, "union")) ?? ours);
  }

  async keepOurs(file: string): Promise<void> {
    const ours = await this.#workspace.git.readFile(this.#sides.tip, file);
    if (ours) this.#write(file, ours);
  }

  /** For any other file, such as the config. Of one that a side has deleted, git has left the other's version. */
  async settle({ path: file, ...entries }: Conflict): Promise<void> {
    const { git, repository } = this.#workspace;
    const [base, ours, theirs] = await Promise.all(
      [entries.base, entries.ours, entries.theirs].map((entry) => entry && git.bytes("cat-file", "blob", entry.id)),
    );
    if (this.written.has(file) || !ours || !theirs) return;
    this.#write(file, (base && (await mergeText(repository, { base, ours, theirs }, "ours"))) ?? ours);
    this.#archive(path.posix.basename(file), theirs, `${file} has edits that clash with the feature's, which stay`);
  }

  async #read(file: string): Promise<Versions<Buffer>> {
    const { fork, tip, upstream } = this.#sides;
    const [base, ours, theirs] = await Promise.all(
      [fork, tip, upstream.commit].map((commit) => this.#workspace.git.readFile(commit, file)),
    );
    return { base, ours, theirs };
  }

  #write(file: string, content: Buffer | string): void {
    writeAtomically(path.join(this.#workspace.root, file), content);
    this.written.add(file);
  }

  #archive(name: string, content: Buffer, why: string): void {
    const { root } = this.#workspace;
    const { archive } = this.#feature.paths;
    const same = listFolder(path.join(root, archive)).find((file) =>
      orUndefined(() => readBytes(file)?.equals(content)),
    );
    const file = same ? repositoryPath(root, same) : writeBeside(root, `${archive}/${name}`, content);
    this.written.add(file);
    this.notes.push(`On ${this.#sides.upstream.name}, ${why}. That version is kept in ${file}.`);
  }
}

/** Whether the base has a version that the feature has never had. */
function isNews(versions: Versions<Buffer>): versions is Versions<Buffer> & { theirs: Buffer } {
  const { base, ours, theirs } = versions;
  return theirs !== undefined && !base?.equals(theirs) && !ours?.equals(theirs);
}
