import { parseBacklog } from "../../src/backlog/parse.ts";

/** A backlog as ARC works with it, from stories as a user writes them. */
export const parsedBacklog = (userStories: object[], fields: object = {}) =>
  parseBacklog(
    Buffer.from(JSON.stringify({ project: "shop", branchName: "feature/cart", ...fields, userStories })),
    "aes.json",
  ).backlog;

export const parsedStories = (userStories: object[]) => parsedBacklog(userStories).stories;
