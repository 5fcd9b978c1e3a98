import { peekAtFeature } from "../../feature/peek.ts";
import type { Repository } from "../../git/repository.ts";
import { journalPath } from "../../journal/file.ts";
import { readJournal } from "../../journal/read.ts";
import { DEFAULT_FEATURE } from "../../os/layout.ts";
import { ArcError } from "../../text/errors.ts";

export interface CurrentFeature {
  name: string | undefined;
  storyIds: string[];
}

/** The backlog's feature. When there is no backlog to read, the journal's last: what happened can still be told. */
export async function currentFeature(repository: Repository): Promise<CurrentFeature> {
  try {
    const { branchName, stories } = (await peekAtFeature(repository, {})).opened.document.backlog;
    return { name: branchName, storyIds: stories.map(({ id }) => id) };
  } catch (error) {
    // The journal does not say which of its features has this name.
    if (!(error instanceof ArcError) || repository.feature !== DEFAULT_FEATURE) throw error;
    let name: string | undefined;
    readJournal(journalPath(repository), ({ feature }) => {
      name = feature;
    });
    return { name, storyIds: [] };
  }
}
