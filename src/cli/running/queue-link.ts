import type { Repository } from "../../git/repository.ts";
import { parseAddress } from "../../workers/queue/address.ts";
import { Link } from "../../workers/queue/link.ts";

/** Does `work` while connected to the queue. */
export async function withLink<T>(url: string, { root }: Repository, work: (link: Link) => Promise<T>): Promise<T> {
  const link = await Link.open(parseAddress(url), root);
  try {
    return await work(link);
  } finally {
    link.close();
  }
}
